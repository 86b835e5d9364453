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

    public async ValueTask<CallToolResult> CallAsync(RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        var tool = _byName.GetValueOrDefault(request.Params.Name)
            ?? throw new McpProtocolException($"Tool {request.Params.Name} not found", McpErrorCode.InvalidParams);
        var context = http.HttpContext!;
        var givenTaskId = (string?)context.Request.Headers[InternalHeaders.Task];
        var taskId = givenTaskId ?? (string?)context.Request.Headers[InternalHeaders.Call] ?? Payload.NewTaskId();
        var run = new CommandRun(
            tool.Command,
            taskId,
            PayloadFor(tool, request.JsonRpcRequest, context.Request.Headers, taskId),
            tool.Command.Timeout ?? (tool.IsAsync || givenTaskId is not null ? DefaultAsyncTimeout : DefaultTimeout),
            ProgressReporter(request, cancellation));
        try
        {
            return ToResult(await queue.RunAsync(run, cancellation), keepOutput: givenTaskId is not null);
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

    private static ReadOnlyMemory<byte> PayloadFor(ToolDefinition tool, JsonRpcRequest request, IHeaderDictionary headers, string taskId)
    {
        var arguments = request.Params?["arguments"] is { } given ? JsonElement.Parse(given.ToJsonString()) : NoArguments;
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
            (request.Id.Id is long number ? JsonValue.Create(number) : JsonValue.Create(request.Id.ToString())).WriteTo(json);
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
