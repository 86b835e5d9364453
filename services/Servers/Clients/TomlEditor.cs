using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Ploinky.Servers.Clients;

/// <summary>Edits TOML in which each entry is a table, <c>[section.name]</c>.</summary>
internal sealed class TomlEditor(string file, string section) : IConfigEditor
{
    public bool Has(string text, string name) => TablesOf(text, name).Any();

    public string Add(string text, string name, JsonObject entry)
    {
        var line = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        var header = $"[{section}.{(BareKeySyntax.IsBareKey(name) ? name : $"\"{name}\"")}]";
        var values = entry.Select(member => $"{member.Key} = {member.Value!.ToJsonString()}{line}");
        var edited = $"{text}{(text == "" ? "" : line)}{header}{line}{string.Concat(values)}";

        // The section may be written in a form that no table can be added to.
        Parse(edited);
        return edited;
    }

    public string Remove(string text, string name)
    {
        foreach (var table in TablesOf(text, name).Reverse())
        {
            var last = table.Items.LastOrDefault()?.Value?.Span ?? table.CloseBracket!.Span;
            var end = text.IndexOf('\n', last.End.Offset) is >= 0 and var lineEnd ? lineEnd + 1 : text.Length;
            var before = text[..table.OpenBracket!.Span.Offset];

            // The line end that was put before it goes too, unless what follows needs it.
            var gap = before.EndsWith("\r\n", StringComparison.Ordinal) ? 2 : before.EndsWith('\n') ? 1 : 0;
            text = (end == text.Length || before[..^gap].EndsWith('\n') ? before[..^gap] : before) + text[end..];
        }

        return text;
    }

    private static string? TextOf(BareKeyOrStringValueSyntax? key) =>
        (key as BareKeySyntax)?.Key?.Text ?? (key as StringValueSyntax)?.Value;

    /// <summary>The entry's table and those below it.</summary>
    private IEnumerable<TableSyntaxBase> TablesOf(string text, string name) => Parse(text).Tables.Where(table =>
        TextOf(table.Name?.Key) == section && TextOf(table.Name!.DotKeys.FirstOrDefault()?.Key) == name);

    private DocumentSyntax Parse(string text)
    {
        var document = SyntaxParser.Parse(text, file);
        return document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error
            ? throw new InputException(file, error.Span.Start.Line + 1, $"This is not valid TOML: {error.Message}")
            : document;
    }
}
