using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.LlmAssistant.Models;
using Ploinky.LlmAssistant.Tools;

namespace Ploinky.LlmAssistant.Calls;

/// <summary>Takes one request to its tool, and turns whatever happens into <c>{ok, …}</c>.</summary>
internal sealed class Dispatcher(Func<string, string?> variables, TimeProvider time)
{
    private const string Known = "llm_autocomplete, git_commit_message and llm_resolve_conflict";

    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <param name="tool">From the command line. It beats <c>TOOL_NAME</c>, which beats a name in the request.</param>
    public async Task<string> AnswerAsync(string request, string? tool = null)
    {
        try
        {
            var envelope = Envelope.Parse(request);
            var arguments = envelope.Arguments;
            var model = new Model(variables, arguments.Mode(), time);
            var name = new[] { tool, variables("TOOL_NAME"), envelope.Tool }.FirstOrDefault(name => !string.IsNullOrWhiteSpace(name));
            return name?.Trim() switch
            {
                "llm_autocomplete" => Answer(true, "content", await Autocomplete.RunAsync(arguments, model)),
                "git_commit_message" => Answer(true, "message", await CommitMessage.RunAsync(arguments, model)),
                "llm_resolve_conflict" => Answer(true, "content", await ConflictResolution.RunAsync(arguments, model)),
                null => throw new ToolException($"No tool is named. Set TOOL_NAME to one of {Known}."),
                _ => throw new ToolException($"There is no tool named '{name}'. The tools are {Known}."),
            };
        }
        catch (Exception e) when (e is ToolException or IOException or UnauthorizedAccessException)
        {
            return Answer(false, "error", e.Message);
        }
    }

    private static string Answer(bool ok, string key, string text) => new JsonObject { ["ok"] = ok, [key] = text }.ToJsonString(Readable);
}
