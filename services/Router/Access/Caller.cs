namespace Ploinky.Router.Access;

/// <summary>Who a request is from.</summary>
/// <param name="Name">The identity that services see. A service's request carries that of the caller it acts for.</param>
internal sealed record Caller(string Name, bool IsService = false)
{
    public static Caller Anonymous { get; } = new(Core.Network.Callers.Anonymous);

    public static Caller Admin { get; } = new(Core.Network.Callers.Admin);

    public static Caller Of(HttpContext context) => context.Features.Get<Caller>() ?? Anonymous;
}
