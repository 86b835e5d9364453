using System.ComponentModel;
using System.Text.Json;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Soplang;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Hosting;
using Ploinky.SoplangAgent.Plugins;
using Ploinky.SoplangAgent.Sync;

namespace Ploinky.SoplangAgent.Tools;

/// <summary>The tools that build documents and read their variables.</summary>
internal sealed class WorkspaceTools(
    ToolRunner run, PluginCatalog plugins, Builder builder, ChangeFeed feed, IHostApplicationLifetime lifetime)
{
    private const int LongestWaitSeconds = 60;
    private const string Which = "Needed only if the file holds several documents.";

    [McpServerTool(Name = "soplang-tool")]
    [Description("""
        Calls a SOPLang method and returns its result as JSON. SoplangBuilder: buildFromMarkdown(), getVariablesWithValues().
        Workspace: runCode(code, ...args), insertCode(docId, code), buildAll(), buildOnlyForDocument(docId), getVarValue(docId, name),
        setVarValue(docId, name, value), runMacro(docId, name, ...args), getVariablesForDoc(docId), getDocCommandsParsed(docId).
        Table: insert(docId, name, row, position), updateRow(docId, name, row), deleteRow(docId, name, truid).
        Documents: getAllDocuments(), getDocument(docId), deleteDocument(docId) and more. An unknown name is answered with the list.
        """)]
    public async Task<string> SoplangToolAsync(
        [Description("SoplangBuilder, Workspace, Documents or Table.")] string pluginName,
        string methodName,
        [Description("The method's parameters, in order.")] JsonElement[]? @params = null)
    {
        var (method, name) = (plugins.Find(pluginName, methodName), $"{pluginName}.{methodName}");
        try
        {
            var parameters = new Parameters([.. (@params ?? []).Select(ValueJson.From)]);
            object? Call(SoplangWorkspace workspace) => method.Run(workspace, parameters);
            return await (method.OnlyReads ? run.ReadAsync(Call) : run.ChangeAsync(name, Call));
        }
        catch (PloinkyException e)
        {
            throw new PloinkyException($"Error executing {name}: {e.Message}", e);
        }
    }

    [McpServerTool(Name = "sync_markdown_documents", Destructive = false, Idempotent = true)]
    [Description("Reads the Markdown files that changed into documents, without building.")]
    public Task<string> SyncAsync() => run.ChangeAsync("sync_markdown_documents", builder.SyncDocuments);

    [McpServerTool(Name = "execute_workspace_build")]
    [Description("Computes every stale variable, and lists the errors.")]
    public Task<string> BuildAsync([Description("Builds only this document and what it needs.")] string? documentId = null) =>
        run.ChangeAsync("execute_workspace_build", workspace => builder.Build(workspace, documentId));

    [McpServerTool(Name = "get_variables_with_values", ReadOnly = true)]
    [Description("Lists variables with their values, dependencies and errors.")]
    public Task<string> VariablesAsync([Description("Lists only this document's.")] string? documentId = null) =>
        run.ReadAsync(workspace => PluginCatalog.WithValues(workspace.Variables(documentId)));

    [McpServerTool(Name = "get_variable_with_value", ReadOnly = true)]
    [Description("One variable with its value, dependencies and error, or null.")]
    public Task<string> VariableAsync(string documentId, string varName) =>
        run.ReadAsync(workspace => workspace.Describe(new(documentId, varName)) is { } found ? PluginCatalog.WithValues([found])[0] : null);

    [McpServerTool(Name = "get_document_variables", ReadOnly = true)]
    [Description("The variables that a Markdown file defines, without generated ones, and with what each depends on.")]
    public Task<string> DocumentVariablesAsync(string path, [Description(Which)] string? documentId = null) =>
        run.ReadAsync(workspace => DocumentVariables.Of(workspace, builder.DocumentIn(workspace, path, documentId)));

    [McpServerTool(Name = "build_document")]
    [Description("Reads one Markdown file, wherever it lies, and builds its document. Lists the errors and what scripts printed.")]
    public Task<string> BuildDocumentAsync(string path, [Description(Which)] string? documentId = null) =>
        run.ChangeAsync($"build_document {path}", workspace => builder.BuildFile(workspace, path, documentId));

    [McpServerTool(Name = "get_commands", ReadOnly = true)]
    [Description("The names of the built-in commands, and of the functions and macros that documents define.")]
    public Task<string> CommandsAsync() => run.ReadAsync(workspace => workspace.CommandNames.ToList());

    [McpServerTool(Name = "get_types", ReadOnly = true)]
    [Description("The names of the types of objects.")]
    public static string Types() => ToolJson.Write(SoplangWorkspace.TypeNames.ToList());

    [McpServerTool(Name = "execute_skill")]
    [Description("Runs any command that get_commands lists. A function or macro gets the prompt as one argument; others get its words.")]
    public Task<string> SkillAsync(string skillName, string? promptText = null) =>
        run.ChangeAsync($"execute_skill {skillName}", workspace => workspace.Scripts.RunCommand(skillName, promptText));

    [McpServerTool(Name = "run_block")]
    [Description("Runs a fenced soplang block of a Markdown file once. It sees the file's variables, and its results stay among them.")]
    public Task<string> RunBlockAsync(
        string path,
        [Description("Which of the file's soplang blocks, from 0.")] int index = 0,
        [Description("Code to run instead, such as a block that is not saved yet.")] string? code = null) =>
        run.ChangeAsync($"run_block {path}", workspace => builder.RunBlock(workspace, path, index, code));

    [McpServerTool(Name = "watch_variables", ReadOnly = true)]
    [Description("Waits until variables change, and lists them. Call it without a cursor first, then with the cursor of the last reply.")]
    public async Task<string> WatchAsync(long? cursor = null, int timeoutSeconds = 25, CancellationToken cancellation = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.ApplicationStopping);
        return ToolJson.Write(
            await feed.WaitAsync(cursor, TimeSpan.FromSeconds(Math.Clamp(timeoutSeconds, 0, LongestWaitSeconds)), either.Token));
    }
}
