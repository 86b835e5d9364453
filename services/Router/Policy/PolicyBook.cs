using System.Collections.Concurrent;
using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;
using Ploinky.Router.Virtual;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Policy;

/// <summary>The rules in force for each workload: the policy file's for all, the file's for it, and its RunConfig's.</summary>
internal sealed class PolicyBook
{
    private readonly ConcurrentDictionary<string, Entry> _entries = new();
    private readonly WorkloadDirectory _directory;

    public PolicyBook(Workspace workspace, WorkloadDirectory directory, IConfiguration configuration)
    {
        (_directory, File) = (directory, new(workspace, configuration.Get));
        File.Refresh();
    }

    public PolicyFile File { get; }

    /// <summary>An alias of a built-in service is the same service, so what is said of that holds for the alias too.</summary>
    public static string? ServiceBehind(WorkloadRoute? route) =>
        route is { Kind: WorkloadKind.BuiltIn } && route.Agent != route.Name ? route.Agent : null;

    /// <param name="workload">Null for all of them together.</param>
    public Rules For(string? workload) =>
        workload is null ? File.InForce.ForAll
        : _directory.Current.Find(workload) is { } route ? For(route)
        : File.InForce.For(workload).And(File.InForce.ForAll);

    /// <summary>The same object for as long as nothing changes.</summary>
    public Rules For(WorkloadRoute route)
    {
        var (policy, own, service) = (File.InForce, route.Virtual is null ? route.Policy : route.Instance, ServiceBehind(route));
        if (_entries.TryGetValue(route.Name, out var known)
            && ReferenceEquals(known.Policy, policy) && known.Own == own && known.Service == service)
        {
            return known.Rules;
        }

        var forAll = route.Virtual is null ? policy.ForAll : policy.ForAll.AboveMembers();
        var rules = policy.For(route.Name).And(policy.For(service ?? "")).And(forAll).And(OwnRules(route));
        return (_entries[route.Name] = new(policy, own, service, rules)).Rules;
    }

    private static Rules OwnRules(WorkloadRoute route)
    {
        try
        {
            return route.Virtual is { } server ? VirtualEndpoint.Define(route.Name, server).Rules
                : route.Policy is null ? Rules.None
                : ServerPolicy.Read(route.Policy);
        }
        catch (PloinkyException e)
        {
            // The Workloads service has checked it, so the two are of different versions.
            return new() { Fault = e.Message };
        }
    }

    private sealed record Entry(WorkspacePolicy Policy, string? Own, string? Service, Rules Rules);
}
