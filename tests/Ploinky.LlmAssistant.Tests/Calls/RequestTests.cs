namespace Ploinky.LlmAssistant.Tests.Calls;

public sealed class RequestTests : AssistantTest
{
    private const string Merge = """{"ours":"a\n","base":"a\n","theirs":"b\n"}""";

    [Theory]
    [InlineData("""{"tool":"NAME","input":ARGS,"metadata":{}}""")]
    [InlineData("""{"name":"NAME","arguments":ARGS}""")]
    [InlineData("""{"tool_name":"NAME","input":ARGS}""")]
    [InlineData("""{"jsonrpc":"2.0","params":{"name":"NAME","arguments":ARGS}}""")]
    [InlineData("""{"params":{"tool_name":"NAME","input":ARGS}}""")]
    [InlineData("""{"input":{"params":{"name":"NAME","arguments":{"arguments":{"input":ARGS}}}}}""")]
    public async Task Every_envelope_gives_up_its_tool_and_arguments(string shape)
    {
        var answer = await SendAsync(shape.Replace("NAME", "llm_resolve_conflict").Replace("ARGS", Merge));
        Assert.Equal("""{"ok":true,"content":"b\n"}""", answer.ToJsonString());
    }

    [Fact]
    public async Task The_command_line_beats_the_variable_which_beats_the_envelope()
    {
        var request = $$"""{"tool":"llm_autocomplete","input":{{Merge}}}""";
        Variables["TOOL_NAME"] = "git_commit_message";
        Assert.Contains("'diffs'", (string)(await SendAsync(request))["error"]!);
        Assert.Equal("b\n", (string)(await SendAsync(request, "llm_resolve_conflict"))["content"]!);
    }

    [Theory]
    [InlineData("", "{}", "Set TOOL_NAME")]
    [InlineData("nope", "{}", "no tool named 'nope'")]
    [InlineData("llm_autocomplete", "{", "not JSON")]
    [InlineData("llm_autocomplete", "[]", "must be a JSON object")]
    [InlineData("llm_autocomplete", "", "'path' is required")]
    [InlineData("llm_autocomplete", """{"path":" ","content":"","cursorOffset":0}""", "'path' must not be empty")]
    [InlineData("llm_autocomplete", """{"path":"a","content":1,"cursorOffset":0}""", "'content' must be a string")]
    [InlineData("llm_autocomplete", """{"path":"a","content":"\ud83d","cursorOffset":0}""", "'content' holds half")]
    [InlineData("llm_autocomplete", """{"path":"a","content":"","cursorOffset":"0"}""", "'cursorOffset' must be a number")]
    [InlineData("llm_autocomplete", """{"path":"a","content":"","cursorOffset":0,"mode":"slow"}""", "'mode' must be fast or deep")]
    [InlineData("git_commit_message", """{"diffs":[]}""", "'diffs' is required, and must not be empty")]
    [InlineData("git_commit_message", """{"diffs":[{"diff":"x"},3]}""", "'diffs[1]' must be an object")]
    [InlineData("git_commit_message", """{"diffs":[{"filePath":"a"}]}""", "'diffs[0].diff' is required")]
    [InlineData("llm_resolve_conflict", """{"ours":"","theirs":""}""", "must not both be empty")]
    public async Task Bad_input_is_named_before_any_model_is_asked(string tool, string request, string error)
    {
        Assert.Contains(error, await ErrorAsync(tool, request));
        Assert.Empty(Server.Requests);
    }
}
