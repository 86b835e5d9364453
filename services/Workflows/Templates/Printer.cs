using System.Text;
using System.Text.Json;
using Ploinky.Core.Configuration;

namespace Ploinky.Workflows.Templates;

/// <summary>Collects what a template prints.</summary>
/// <param name="asJson">
/// Whether the text will be read as JSON. A value then stays within the string that it is printed in, and elsewhere is one JSON value.
/// </param>
internal sealed class Printer(bool asJson)
{
    public const long MostCharacters = 32 * Limit.MiB;

    private readonly StringBuilder _text = new();
    private bool _inString;
    private bool _inEscape;

    public void Literal(string text)
    {
        foreach (var c in asJson ? text : "")
        {
            (_inString, _inEscape) = (_inString ^ (c == '"' && !_inEscape), _inString && c == '\\' && !_inEscape);
        }

        Append(text);
    }

    public void Value(JsonElement value) => Append(
        !asJson ? value.ToText()
        : _inEscape ? throw new WorkflowException("A value cannot follow a backslash in JSON.")
        : _inString ? Values.Of(value.ToText()).ToJson()[1..^1]
        : (value.AsString() is { } text ? Values.Parse(text).Or(value) : value).ToJson());

    public override string ToString() => _text.ToString();

    private void Append(string text) => _text.Append(_text.Length + text.Length <= MostCharacters
        ? text
        : throw new WorkflowException($"It prints more than {MostCharacters} characters."));
}
