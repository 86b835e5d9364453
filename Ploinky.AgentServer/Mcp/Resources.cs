using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using Ploinky.AgentServer.Commands;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Mcp;

/// <summary>Resources whose content is a command's output.</summary>
internal sealed class Resources(ToolConfig config, CommandQueue queue)
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromHours(1);

    public ListResourcesResult List() => new()
    {
        Resources =
        [
            .. config.Resources.Where(resource => !resource.Address.HasVariables).Select(resource => new Resource
            {
                Name = resource.Name,
                Uri = resource.Address.Text,
                Title = resource.Title,
                Description = resource.Description,
                MimeType = resource.MimeType,
            }),
        ],
    };

    public ListResourceTemplatesResult ListTemplates() => new()
    {
        ResourceTemplates =
        [
            .. config.Resources.Where(resource => resource.Address.HasVariables).Select(resource => new ResourceTemplate
            {
                Name = resource.Name,
                UriTemplate = resource.Address.Text,
                Title = resource.Title,
                Description = resource.Description,
                MimeType = resource.MimeType,
            }),
        ],
    };

    public async ValueTask<ReadResourceResult> ReadAsync(string uri, CancellationToken cancellation)
    {
        // A resource with this very URI wins over a template that also fits.
        var resource = config.Resources.OrderBy(resource => resource.Address.HasVariables)
            .FirstOrDefault(resource => resource.Address.Match(uri) is not null)
            ?? throw new McpProtocolException($"Resource {uri} not found", McpErrorCode.ResourceNotFound);
        var payload = Payload.Line(json =>
        {
            json.WriteString("resource", resource.Name);
            json.WriteString("uri", uri);
            json.WriteStartObject("params");
            foreach (var (name, value) in resource.Address.Match(uri)!)
            {
                json.WriteString(name, value);
            }

            json.WriteEndObject();
        });

        var outcome = await queue.RunAsync(
            new(resource.Command, Payload.NewTaskId(), payload, resource.Command.Timeout ?? DefaultTimeout), cancellation);
        return outcome.Failure is { } failure
            ? throw new McpProtocolException(failure, McpErrorCode.InternalError)
            : new() { Contents = [new TextResourceContents { Uri = uri, MimeType = resource.MimeType, Text = outcome.Stdout }] };
    }
}
