using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.LlmAssistant.Tools;

namespace Ploinky.LlmAssistant.Models;

/// <summary>Why one request to a model failed.</summary>
/// <param name="MayPass">Whether the same request could succeed later.</param>
internal sealed record Failure(string Message, bool MayPass, TimeSpan? RetryAfter = null)
{
    public static Failure Of(HttpResponseMessage response, string body, ModelSettings settings, DateTimeOffset now)
    {
        var advice = response.StatusCode switch
        {
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden => $" Check {settings.Provider.KeyVariable}.",
            HttpStatusCode.NotFound => $" Check {settings.ModelVariable} and {settings.Provider.UrlVariable}.",
            _ => "",
        };

        // Some servers quote the key that they refuse.
        var cause = settings.Key is null ? CauseIn(body) : CauseIn(body).Replace(settings.Key, "***", StringComparison.Ordinal);
        var status = (int)response.StatusCode;
        var asked = response.Headers.RetryAfter is { } header ? header.Delta ?? header.Date - now : null;
        return new(
            $"{settings.Url.Authority} answered {status}: {Clip.Start(cause, 500).TrimEnd('.')}.{advice}",

            // OpenAI's 429 also stands for an empty account, which waiting does not fill.
            status is 408 or 409 or 429 or >= 500 && !body.Contains("insufficient_quota", StringComparison.Ordinal),
            asked < TimeSpan.Zero ? TimeSpan.Zero : asked);
    }

    /// <summary>OpenAI and Anthropic send <c>{error: {message}}</c>, local servers often <c>{error}</c>, and proxies anything.</summary>
    private static string CauseIn(string body)
    {
        try
        {
            var error = (JsonNode.Parse(body) as JsonObject)?["error"];
            return (error is JsonObject details ? details["message"] : error)?.ToString() ?? body;
        }
        catch (JsonException)
        {
            return body.Trim() is { Length: > 0 } text ? text : "no reason given";
        }
    }
}
