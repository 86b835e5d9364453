using Microsoft.OpenApi;

namespace Ploinky.Workloads.Api;

/// <summary>Describes the dashboard's routes that the Router answers itself, since the API's one description is made here.</summary>
internal static class RoutersOwn
{
    public static void AddTo(OpenApiDocument document)
    {
        void Add(HttpMethod method, string path, string summary, params IOpenApiParameter[] parameters) =>
            document.Paths[$"/api/v1beta/{path}"] = new OpenApiPathItem
            {
                Operations = new()
                {
                    [method] = new()
                    {
                        Summary = summary,
                        Tags = new HashSet<OpenApiTagReference> { new("Workspace", document) },
                        Parameters = parameters,
                        Responses = new() { ["200"] = new OpenApiResponse { Description = "OK" } },
                    },
                },
            };

        Add(
            HttpMethod.Get,
            "statistics",
            "Calls, errors and latency by workload",
            OneOf("range", ParameterLocation.Query, "5m", "1h", "24h"));
        Add(
            HttpMethod.Post,
            "links/{page}",
            "A page's login link. Rotating it ends the logins that were made with the old one",
            OneOf("page", ParameterLocation.Path, "dashboard", "webtty", "webchat"),
            OneOf("rotate", ParameterLocation.Query, "false", "true"));
    }

    private static OpenApiParameter OneOf(string name, ParameterLocation place, params string[] values) => new()
    {
        Name = name,
        In = place,
        Required = place == ParameterLocation.Path,
        Schema = new OpenApiSchema { Type = JsonSchemaType.String, Enum = [.. values] },
    };
}
