using System.Globalization;
using Ploinky.Core.Network;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Api;

/// <summary>Reads a request's parts. One that is wrong is refused with what would be right.</summary>
internal static class Requests
{
    public static string Viewer(this HttpRequest request) => (string?)request.Headers[InternalHeaders.Caller] ?? Callers.Anonymous;

    public static TaskFilter Filter(this HttpRequest request) => new(request.Viewer())
    {
        Agent = request.Text("agent"),
        Tool = request.Text("tool"),
        Caller = request.Text("caller"),
        Status = request.OneOf<TaskState>("status"),
        Kind = request.OneOf<TaskKind>("kind"),
    };

    public static string? Text(this HttpRequest request, string name) => (string?)request.Query[name] is { Length: > 0 } text ? text : null;

    public static long? Number(this HttpRequest request, string name, long least, long most) => request.Text(name) switch
    {
        null => null,
        var text when long.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most => number,
        var text => throw new BadHttpRequestException(most == long.MaxValue
            ? $"{name} must be a value from an earlier reply, not '{text}'."
            : $"{name} must be a whole number from {least} to {most}, not '{text}'."),
    };

    /// <summary>Ends with the request or with the service, so that a client who waits never delays a shutdown.</summary>
    public static CancellationTokenSource UntilClosed(this HttpContext context) => CancellationTokenSource.CreateLinkedTokenSource(
        context.RequestAborted, context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);

    private static T? OneOf<T>(this HttpRequest request, string name)
        where T : struct, Enum => request.Text(name) switch
        {
            null => null,
            var text when Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) => Enum.Parse<T>(text, ignoreCase: true),
            var text => throw new BadHttpRequestException(
                $"{name} must be one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}, not '{text}'."),
        };
}
