using System.Text.Json;
using Ploinky.Core.Files;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults.Files;
using Ploinky.ServiceDefaults.Tasks;
using Ploinky.Workflows.Servers;

namespace Ploinky.Router.Virtual;

/// <summary>One virtual server, for as long as its definition and its members stay the same.</summary>
internal sealed class VirtualEndpoint
{
    private readonly VirtualServer _server;
    private readonly VirtualServices _services;
    private readonly Members _members;
    private readonly Lists _lists;
    private readonly RpcMessage _greeting;

    public VirtualEndpoint(WorkloadRoute route, VirtualServices services)
    {
        (Instance, _server, _services) = (route.Instance, Define(route.Name, route.Virtual!), services);
        _members = new(_server, services);
        _lists = new(_server, _members);
        var version = JsonBytes.Of(route.Virtual!.Revision).Or(ClientProfile.Router.Info["version"]);
        _greeting = RpcMessage.Success(
            Greetings.OfAggregate.With(("serverInfo", JsonBytes.Object(("name", JsonBytes.Of(route.Name)), ("version", version)))));
    }

    public string? Instance { get; }

    public ValueTask<RpcMessage> AnswerAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation) => request.Method switch
    {
        "initialize" => new(_greeting),
        "ping" => new(RpcMessage.Done),
        "tools/call" when _server.Workflows.FirstOrDefault(one => one.Name == request.Name) is { } workflow =>
            new WorkflowCall(_server.Name, workflow, _members, _services, origin).RunAsync(request, cancellation),
        "tools/call" => PassOnAsync(ListKind.Tools, request, origin, cancellation),
        "prompts/get" => PassOnAsync(ListKind.Prompts, request, origin, cancellation),
        "resources/read" or "resources/subscribe" => PassOnAsync(ListKind.Resources, request, origin, cancellation),
        "completion/complete" => CompleteAsync(request, origin, cancellation),
        _ when ListKind.Of(request.Method) is { } kind => _lists.AnswerAsync(kind, request, origin, cancellation),
        _ => throw new GatewayException(Failure.UnknownMethod, $"Method not found: {request.Method}"),
    };

    /// <summary>Before a call becomes a task. One that may be for a member that is down passes, and is judged when it runs.</summary>
    /// <exception cref="GatewayException">The tool is unknown, or the arguments do not fit.</exception>
    public async ValueTask CheckAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var (name, arguments) = (request.Name!, request.Params["arguments"].Or(JsonBytes.EmptyObject));
        if (_server.Workflows.FirstOrDefault(one => one.Name == name) is { } workflow)
        {
            WorkflowCall.Check(workflow, arguments.ToElement(), canAsk: false);
            return;
        }

        var (view, offer) = await _members.FindAsync(ListKind.Tools, view => view.Tool(name), origin, cancellation);
        if (view.EntryOf(offer) is not { ValueKind: JsonValueKind.Object } entry)
        {
            _ = (offer is null ? view.Silence : view.Listings[offer.Workload].Error) ?? throw Unknown(ListKind.Tools, name);
        }
        else if (KnownTool.Of(entry).FaultIn(RawJson.Of(arguments.Span)) is { } fault)
        {
            throw new GatewayException(Failure.InvalidParams, $"Invalid arguments for tool {name}: {fault}");
        }
    }

    /// <exception cref="GatewayException">This Router cannot read the definition.</exception>
    public static VirtualServer Define(string name, VirtualRoute route)
    {
        try
        {
            return route.Text is null
                ? new(name, route.Group)
                : VirtualServerReader.Read(YamlFile.ParseAll(route.Text, route.File!)).Single(server => server.Name == name);
        }
        catch (InputException e)
        {
            // The Workloads service has checked it, so the two are of different versions.
            throw new GatewayException(Failure.Misconfigured, e.Message);
        }
    }

    private async ValueTask<RpcMessage> PassOnAsync(ListKind kind, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var offer = await FindAsync(kind, Dispatcher.NameOf(request), origin, cancellation);

        // The task is this server's. For the member it is a new call, which must pass the member's rules, approval among them.
        var inner = origin with { TaskId = null, CallId = null, StepId = origin.TaskId is { } task ? $"{task}-0" : null };
        return await _members.SendAsync(new(offer.Workload, request.WithName(offer.Name), inner), cancellation);
    }

    private ValueTask<RpcMessage> CompleteAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        Completions.AskOwnerAsync(
            request,
            async (kind, name) =>
            {
                var offer = await FindAsync(kind, name, origin, cancellation);
                return new(offer.Workload, offer.Name);
            },
            (workload, renamed) => _members.SendAsync(new(workload, renamed, origin), cancellation));

    private async ValueTask<Offer> FindAsync(ListKind kind, string name, CallOrigin origin, CancellationToken cancellation)
    {
        Offer? ByName(View view) => kind == ListKind.Tools ? view.Tool(name) : view.Names.Offers.GetValueOrDefault(name);
        Offer? ByTemplate(View view) =>
            view.Offers.FirstOrDefault(one => one.Name == name || new UriTemplate(one.Name).Match(name) is not null);

        var (seen, offer) = await _members.FindAsync(kind, ByName, origin, cancellation);
        if (offer is null && kind == ListKind.Resources
            && await _members.FindAsync(ListKind.Templates, ByTemplate, origin, cancellation) is (_, { } template))
        {
            offer = template with { Name = name };
        }

        // While a member is down nobody can tell whether the name is its, so a task waits.
        return offer ?? throw (origin.TaskId is not null && seen.Silence is { } silence
            ? new(Failure.Unavailable, silence)
            : Unknown(kind, name, seen.Silence));
    }

    private GatewayException Unknown(ListKind kind, string name, string? silence = null) => new(
        kind.CanPrefix ? Failure.UnknownName : Failure.UnknownResource,
        $"The virtual server '{_server.Name}' has no {kind.Member[..^1]} '{name}'. {silence}".TrimEnd())
    {
        Details = kind.CanPrefix ? default : JsonBytes.Object(("uri", JsonBytes.Of(name))),
    };
}
