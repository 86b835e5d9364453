using System.Globalization;
using Ploinky.Router.Login;

namespace Ploinky.Router.Access;

/// <summary>Why a request goes no further.</summary>
internal sealed record Refusal(int Status, string Message) : IResult
{
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>It is not known who is asking.</summary>
    public static Refusal Unknown(string message) => new(StatusCodes.Status401Unauthorized, message);

    public Task ExecuteAsync(HttpContext httpContext)
    {
        AddRetryAfter(httpContext.Response);
        Dictionary<string, object?>? forOlderClients = Status == StatusCodes.Status401Unauthorized
            ? new() { ["ok"] = false, ["error"] = "not_authenticated", ["login"] = LoginRoutes.Path }
            : null;
        return Results.Problem(Message, statusCode: Status, extensions: forOlderClients).ExecuteAsync(httpContext);
    }

    public void AddRetryAfter(HttpResponse response) =>
        response.Headers.RetryAfter =
            RetryAfter is { } wait ? Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture) : null;
}

/// <summary>What a request's credentials come to. With a refusal, the caller is anonymous.</summary>
internal readonly record struct Verdict(Caller Caller, Refusal? Refusal)
{
    public static implicit operator Verdict(Caller caller) => new(caller, null);

    public static implicit operator Verdict(Refusal refusal) => new(Caller.Anonymous, refusal);
}
