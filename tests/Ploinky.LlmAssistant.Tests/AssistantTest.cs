using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.LlmAssistant.Calls;

namespace Ploinky.LlmAssistant.Tests;

/// <summary>The program in this process, with its real client libraries talking to a local server.</summary>
public abstract class AssistantTest : IDisposable
{
    protected AssistantTest() => Variables["OPENAI_BASE_URL"] = $"{Server.Url}/v1";

    protected ModelServer Server { get; } = new();

    protected Dictionary<string, string> Variables { get; } = [];

    protected TimeProvider Time { get; set; } = TimeProvider.System;

    protected string Prompt => Assert.Single(Server.Requests).Prompt;

    public void Dispose()
    {
        Server.Dispose();
        GC.SuppressFinalize(this);
    }

    protected async Task<JsonNode> SendAsync(string request, string? tool = null) =>
        JsonNode.Parse(await new Dispatcher(Variables.GetValueOrDefault, Time).AnswerAsync(request, tool))!;

    protected async Task<string> TextAsync(string tool, object arguments)
    {
        var answer = await SendAsync(JsonSerializer.Serialize(arguments), tool);
        Assert.True((bool)answer["ok"]!, answer.ToJsonString());
        return (string)answer[tool == "git_commit_message" ? "message" : "content"]!;
    }

    protected async Task<string> ErrorAsync(string tool, object arguments)
    {
        var answer = await SendAsync(arguments as string ?? JsonSerializer.Serialize(arguments), tool);
        Assert.Equal(["ok", "error"], answer.AsObject().Select(member => member.Key));
        Assert.False((bool)answer["ok"]!);
        return (string)answer["error"]!;
    }
}
