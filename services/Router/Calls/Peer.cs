using System.Net;

namespace Ploinky.Router.Calls;

/// <summary>Where a request came from, and to which path.</summary>
internal readonly record struct Peer(IPAddress? Address, string? Path)
{
    public static Peer Of(HttpContext context) => new(context.Connection.RemoteIpAddress, context.Request.Path.Value);
}
