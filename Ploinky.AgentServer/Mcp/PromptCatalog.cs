using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Mcp;

internal sealed class PromptCatalog(ToolConfig config)
{
    public ListPromptsResult List() => new()
    {
        Prompts =
        [
            .. config.Prompts.Select(prompt => new Prompt
            {
                Name = prompt.Name,
                Title = prompt.Title,
                Description = prompt.Description,
                Arguments = [.. prompt.Parameters.Select(Describe)],
            }),
        ],
    };

    public GetPromptResult Get(GetPromptRequestParams request)
    {
        var prompt = config.Prompts.FirstOrDefault(prompt => prompt.Name == request.Name)
            ?? throw new McpProtocolException($"Prompt {request.Name} not found", McpErrorCode.InvalidParams);
        var values = request.Arguments ?? new Dictionary<string, JsonElement>();
        if (prompt.Parameters.FirstOrDefault(parameter => parameter.Required && !values.ContainsKey(parameter.Name)) is { } missing)
        {
            throw new McpProtocolException($"Prompt {prompt.Name} needs the argument {missing.Name}", McpErrorCode.InvalidParams);
        }

        return new()
        {
            Description = prompt.Description,
            Messages =
            [
                .. prompt.Messages.Select(message => new PromptMessage
                {
                    Role = message.FromAssistant ? Role.Assistant : Role.User,
                    Content = new TextContentBlock
                    {
                        Text = Prompts.Fill(message.Text, name => values.TryGetValue(name, out var value) ? value.ToString() : ""),
                    },
                }),
            ],
        };
    }

    private static PromptArgument Describe(PromptParameter parameter) =>
        new() { Name = parameter.Name, Description = parameter.Description, Required = parameter.Required };
}
