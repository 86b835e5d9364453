using System.Collections.Frozen;
using System.Text.Json;
using System.Text.Json.Nodes;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.AgentServer.Commands;
using Ploinky.Core.Network;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Mcp;

/// <summary>Tools that are commands: arguments go in on standard input, and the output and exit code make the result.</summary>
internal sealed class Tools(ToolConfig config, CommandQueue queue, IHttpContextAccessor http, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromHours(1);
    private static readonly TimeSpan DefaultAsyncTimeout = TimeSpan.FromHours(24);
    private static readonly JsonElement NoArguments = JsonElement.Parse("{}");

    private readonly FrozenDictionary<string, ToolDefinition> _byName = config.Tools.ToFrozenDictionary(tool => tool.Name);

    public ListToolsResult List() => new() { Tools = [.. config.Tools.Select(Describe)] };

    public ValueTask<CallToolResult> CallAsync(RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        var (message, context) = (request.JsonRpcRequest, http.HttpContext!);
        JsonElement? arguments = message.Params?["arguments"] is { } given ? JsonElement.Parse(given.ToJsonString()) : null;
        var run = Prepare(request.Params.Name, arguments, message.Id, context.Request.Headers);
        return RunAsync(run with { OnProgress = ProgressReporter(request, cancellation) }, context, cancellation);
    }

    /// <exception cref="McpProtocolException">The tool is unknown, or the arguments do not fit.</exception>
    public CommandRun Prepare(string name, JsonElement? arguments, RequestId id, IHeaderDictionary headers)
    {
        var tool = _byName.GetValueOrDefault(name) ?? throw new McpProtocolException($"Tool {name} not found", McpErrorCode.InvalidParams);
        var givenTaskId = (string?)headers[InternalHeaders.Task];
        var taskId = givenTaskId ?? (string?)headers[InternalHeaders.Call] ?? Payload.NewTaskId();
        return new(
            tool.Command,
            taskId,
            PayloadFor(tool, arguments ?? NoArguments, id, headers, taskId),
            tool.Command.Timeout ?? (tool.IsAsync || givenTaskId is not null ? DefaultAsyncTimeout : DefaultTimeout));
    }

    public async ValueTask<CallToolResult> RunAsync(CommandRun run, HttpContext context, CancellationToken cancellation)
    {
        var isTask = context.Request.Headers.ContainsKey(InternalHeaders.Task);
        try
        {
            return ToResult(await queue.RunAsync(run, cancellation), keepOutput: isTask);
        }
        catch (OperationCanceledException) when (lifetime.ApplicationStopping.IsCancellationRequested)
        {
            // The command did not fail, so the caller must see a lost connection and not a result.
            context.Abort();
            throw;
        }
    }

    private static Tool Describe(ToolDefinition tool) => new()
    {
        Name = tool.Name,
        Title = tool.Title,
        Description = tool.Description,
        InputSchema = tool.Schema.Json,
        Meta = tool.IsAsync ? new() { [ToolConfig.AsyncMeta] = true } : null,
        Annotations = tool.Annotations is not { } hints ? null : new()
        {
            ReadOnlyHint = (bool?)hints["readOnlyHint"],
            DestructiveHint = (bool?)hints["destructiveHint"],
            IdempotentHint = (bool?)hints["idempotentHint"],
            OpenWorldHint = (bool?)hints["openWorldHint"],
        },
    };

    private static ReadOnlyMemory<byte> PayloadFor(
        ToolDefinition tool, JsonElement arguments, RequestId id, IHeaderDictionary headers, string taskId)
    {
        if (tool.Schema.Check(arguments) is { } fault)
        {
            throw new McpProtocolException($"Invalid arguments for tool {tool.Name}: {fault}", McpErrorCode.InvalidParams);
        }

        return Payload.Line(json =>
        {
            json.WriteString("tool", tool.Name);
            json.WritePropertyName("input");
            tool.Schema.ToInput(arguments).WriteTo(json);
            json.WriteStartObject("metadata");
            json.WriteString("sessionId", headers[InternalHeaders.Session]);
            json.WritePropertyName("requestId");
            (id.Id is long number ? JsonValue.Create(number) : JsonValue.Create(id.ToString())).WriteTo(json);
            json.WriteStartObject("requestInfo");
            json.WriteStartObject("headers");
            foreach (var (name, value) in headers.ExceptBy([InternalHeaders.Key], header => header.Key, StringComparer.OrdinalIgnoreCase))
            {
                json.WriteString(name.ToLowerInvariant(), value);
            }

            json.WriteEndObject();
            json.WriteEndObject();
            json.WriteEndObject();
            json.WriteString("taskId", taskId);
        });
    }

    private static Func<string, Task>? ProgressReporter(RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        var step = 0;
        return request.Params.ProgressToken is { } token
            ? line => request.Server.NotifyProgressAsync(
                token, new() { Progress = ++step, Message = line }, cancellationToken: cancellation)
            : null;
    }

    private static CallToolResult ToResult(CommandOutcome outcome, bool keepOutput)
    {
        string[] errors = outcome.Stderr is "" ? [] : [$"stderr:\n{outcome.Stderr}"];
        string[] texts = outcome.Failure is { } failure
            ? [$"MCP error -32603: {failure}"]
            : [outcome.Stdout is "" ? "(no output)" : outcome.Stdout, .. errors];
        return new()
        {
            Content = [.. texts.Select(text => new TextContentBlock { Text = text })],
            IsError = outcome.Failure is null ? null : true,
            Meta = !keepOutput ? null : new()
            {
                [ToolConfig.CommandMeta] =
                    new JsonObject { ["exitCode"] = outcome.ExitCode, ["stdout"] = outcome.Stdout, ["stderr"] = outcome.Stderr },
            },
        };
    }
}
