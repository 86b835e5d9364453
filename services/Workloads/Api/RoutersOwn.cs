using Microsoft.OpenApi;

namespace Ploinky.Workloads.Api;

/// <summary>Describes the management routes that the Router answers itself, since the API's one description is made here.</summary>
internal static class RoutersOwn
{
    private const string Policy = "Policy and audit";
    private const string Access = "Access";

    public static void AddTo(OpenApiDocument document)
    {
        OpenApiOperation Add(string tag, string route, string summary, OpenApiParameter[] query, string status = "200")
        {
            var (method, path) = (HttpMethod.Parse(route.Split(' ')[0]), $"/api/v1beta/{route.Split(' ')[1]}");
            var named = path.Split('/').Where(part => part.StartsWith('{')).Select(part => part.Trim('{', '}'))
                .Except(query.Select(given => given.Name)).Select(name => Text(name!, ParameterLocation.Path));
            document.Paths.TryAdd(path, new OpenApiPathItem { Operations = [] });
            return document.Paths[path].Operations![method] = new()
            {
                Summary = summary,
                Tags = new HashSet<OpenApiTagReference> { new(tag, document) },
                Parameters = [.. named, .. query],
                Responses = new() { [status] = new OpenApiResponse { Description = "OK" } },
            };
        }

        Add("Workspace", "GET statistics", "Calls, errors and latency by workload",
            [Text("range", ParameterLocation.Query, "5m", "1h", "24h")]);
        Add("Workspace", "POST links/{page}", "A page's login link. Rotating it ends the logins that were made with the old one",
        [
            Text("page", ParameterLocation.Path, "dashboard", "webtty", "webchat"),
            Text("rotate", ParameterLocation.Query, "false", "true"),
        ]);

        Add(Access, "GET access", "Every route of the Router, and who may use it", []);
        Add(Access, "GET tokens", "The API tokens, without their secrets", []);
        Add(Access, "POST tokens", "Makes an API token, which is shown this once", [], "201").RequestBody = NewToken();
        Add(Access, "DELETE tokens/{name}", "Revokes an API token", [], "204");

        Add(Policy, "GET policy", "The state of the policy file", []);
        Add(Policy, "GET approvals", "The calls that wait for approval, with their arguments", Query("cursor"));
        Add(Policy, "POST approvals/{id}/approve", "Lets a held call run", []);
        Add(Policy, "POST approvals/{id}/deny", "Fails a held call", Query("reason"));
        Add(Policy, "GET pins", "The tools that are held because their definitions changed", []);
        Add(Policy, "POST pins/{workload}/accept", "Accepts one held tool's definition, or all of a workload's", Query("tool", "digest"));
        Add(Policy, "GET audit", "The newest audit events that match",
            Query("type", "outcome", "user", "workload", "name", "task", "since", "until", "limit", "cursor"));
    }

    private static OpenApiParameter[] Query(params string[] names) => [.. names.Select(name => Text(name, ParameterLocation.Query))];

    private static OpenApiParameter Text(string name, ParameterLocation place, params string[] choices) => new()
    {
        Name = name,
        In = place,
        Required = place == ParameterLocation.Path,
        Schema = new OpenApiSchema { Type = JsonSchemaType.String, Enum = choices is [] ? null : [.. choices] },
    };

    private static OpenApiRequestBody NewToken()
    {
        var text = new OpenApiSchema { Type = JsonSchemaType.String };
        var token = new OpenApiSchema
        {
            Type = JsonSchemaType.Object,
            Required = new HashSet<string> { "name" },
            Properties = new Dictionary<string, IOpenApiSchema>
            {
                ["name"] = text,
                ["groups"] = new OpenApiSchema { Type = JsonSchemaType.Array, Items = text },
                ["admin"] = new OpenApiSchema { Type = JsonSchemaType.Boolean },
                ["expires_in"] = new OpenApiSchema { Type = JsonSchemaType.String, Description = "Such as 30m, 12h or 90d" },
            },
        };
        var content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = new() { Schema = token } };
        return new() { Required = true, Content = content };
    }
}
