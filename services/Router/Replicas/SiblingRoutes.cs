using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Identity;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;
using Ploinky.Router.Statistics;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Replicas;

/// <summary>Where a Router hears from the others, and from a Workloads service that is about to stop.</summary>
internal static class SiblingRoutes
{
    public static IServiceCollection AddSiblings(this IServiceCollection services) =>
        services.AddSingleton<Siblings>().AddSingleton<Homes>().AddHostedService<SharedAllowances>();

    public static IEndpointConventionBuilder MapSiblings(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("");
        if (!routes.ServiceProvider.GetRequiredService<Siblings>().ArePossible)
        {
            return group;
        }

        group.Hears<SessionMessage, ClientSessions>((news, sessions) => sessions.Hear(Parse(news.Message), OriginOf(news.Client)));
        group.Hears<SessionEnded, ClientSessions>((news, sessions) => sessions.Close(OriginOf(news.Client)));
        group.Hears<KnownCaller, KnownCallers>((news, known) => known.Saw(news.ToCaller()));
        group.Hears<AllowancesSpent, RateLimits>((news, rates) => rates.Charge(news.Spent));
        group.Answers<StatisticsWanted, CallStatistics>((wish, statistics) => statistics.Read(wish.Now, wish.Range));
        group.Answers<MaySleep, BackendPool>((wish, backends) =>
            backends.Find(wish.Workload)?.AgreeToSleep(wish.Answers.ToDictionary(one => one.Key, one => Parse(one.Value))) ?? true);
        group.MapPost(WorkloadDirectory.HandoverPath, FinishCallsAsync);
        return group;
    }

    private static CallOrigin OriginOf(ClientKey client) => new(new(client.Caller), client.Session);

    private static RpcMessage Parse(byte[] message) => RpcParser.Parse(message, int.MaxValue);

    private static void Hears<TMessage, TPart>(this IEndpointRouteBuilder routes, Action<TMessage, TPart> hear)
        where TPart : notnull => routes.Answers<TMessage, TPart>((message, part) =>
    {
        hear(message, part);
        return true;
    });

    private static void Answers<TMessage, TPart>(this IEndpointRouteBuilder routes, Func<TMessage, TPart, object> answer)
        where TPart : notnull => routes.MapPost(Siblings.PathOf(typeof(TMessage)), async context =>
    {
        var message = await context.Request.ReadFromJsonAsync<TMessage>(context.RequestAborted);
        await context.Response.WriteAsJsonAsync(answer(message!, context.RequestServices.GetRequiredService<TPart>()));
    });

    /// <summary>Returns when this Router sends the workloads no more calls, and has its replies to the earlier ones.</summary>
    private static async Task<bool> FinishCallsAsync(
        WorkloadDirectory directory, BackendPool backends, TimeProvider time, CancellationToken cancellation)
    {
        directory.Refresh();
        do
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), time, cancellation);
        }
        while (directory.Current.Routes.Where(route => route.Kind is not (WorkloadKind.BuiltIn or WorkloadKind.Virtual))
            .Any(route => route.State == WorkloadState.Running || backends.Get(route).HasCallsInFlight));
        return true;
    }
}
