using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <summary>A folder, which remembers how each tree looked when it was last asked about it.</summary>
internal static class FolderType
{
    private const string Name = "Folder";

    public static ObjectType Type { get; } = new(Name, Create, new() { ["newer"] = Newer }, ["newer"]);

    private static ObjectValue Create(Call call, ObjectValue? held) => call[1].ToString() is [_, ..] path
        ? ObjectValue.Typed(Name, ("path", BesideDocument(call, path)), ("snapshots", held?["snapshots"] ?? new ObjectValue()))
        : throw new SoplangException("Write 'new Folder path'.");

    private static Value Newer(Call call, Variable self)
    {
        var fingerprint = call.Runtime.Options.Fingerprint ?? throw new NoValueException("This host has no files.");
        var path = call.Arguments switch
        {
            [] => self.Value["path"].ToString(),
            [TextValue { Text: [_, ..] text }] => BesideDocument(call, text),
            [var folder] when ObjectValue.TypeOf(folder) == Name => folder["path"].ToString(),
            _ => throw new NoValueException("'newer' takes one path or Folder."),
        };
        var (seen, now) = (self.Value["snapshots"] as ObjectValue ?? new ObjectValue(), (Value)fingerprint(path));
        call.Runtime.Changes.Mutate(self, ((ObjectValue)self.Value).With("snapshots", seen.With(path, now)));
        return !seen[path].Equals(now);
    }

    private static string BesideDocument(Call call, string path)
    {
        var file = call.Runtime.Documents.Find(call.Document)?.Content.Source?.Path ?? "";
        return path.StartsWith('/') ? path : file[..(file.LastIndexOf('/') + 1)] + path;
    }
}
