using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.WebUtilities;
using Ploinky.Core;
using Ploinky.Core.Files;

namespace Ploinky.Router.Login;

/// <summary>The few fields of a request about credentials, as JSON or as a form, whatever its content type says.</summary>
internal static class SmallBody
{
    private const string Name = "body";
    private const int MostBytes = 16 * 1024;

    /// <exception cref="PloinkyException">It is too large, or is not valid JSON.</exception>
    public static async Task<ConfigNode> ReadAsync(HttpRequest request)
    {
        var bytes = new byte[MostBytes + 1];
        var length = await request.Body.ReadAtLeastAsync(
            bytes, bytes.Length, throwOnEndOfStream: false, request.HttpContext.RequestAborted);
        var text = length <= MostBytes
            ? Encoding.UTF8.GetString(bytes, 0, length).Trim('\uFEFF', ' ', '\t', '\r', '\n')
            : throw new PloinkyException($"The body is over the limit of {MostBytes} bytes.");
        return ConfigFile.Parse(text is ['{' or '[', ..] ? text : FormAsJson(text), Name);
    }

    public static string Explain(PloinkyException failure) =>
        failure is InputException { File: Name } input ? input.Cause.Replace("The file ", "The request ") : failure.Message;

    private static string FormAsJson(string form) =>
        new JsonObject(QueryHelpers.ParseQuery(form).Select(field => KeyValuePair.Create<string, JsonNode?>(field.Key, field.Value[0])))
            .ToJsonString();
}
