using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Persistence;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests;

/// <summary>
/// A workspace with a store in memory and one host command, <c>note</c>, which records and returns its arguments.
/// In scripts given to it, <c> ; </c> stands for a line break.
/// </summary>
internal sealed class Scratch
{
    private readonly Dictionary<long, string> _store = [];
    private readonly SoplangOptions _options;

    public Scratch(SoplangOptions? options = null)
    {
        options ??= new SoplangOptions();
        _options = options with { Commands = new Dictionary<string, HostCommand>(options.Commands) { ["note"] = Note } };
        Workspace = new SoplangWorkspace(_options);
    }

    public SoplangWorkspace Workspace { get; private set; }

    public List<string> Notes { get; } = [];

    public IReadOnlyList<Problem> Errors { get; private set; } = [];

    public static Scratch Of(string script, SoplangOptions? options = null) => new Scratch(options).Define(script).Build();

    public static SoplangOptions Limited(string setting, string value) =>
        new() { Limits = new SoplangLimits().From(name => name == setting ? value : null) };

    public static VariableId Id(string name) => VariableId.Parse(name, "main");

    public static Value Parse(string json) => ValueJson.TryParse(json, out var value) ? value : throw new FormatException(json);

    public Scratch Define(string script, string document = "main")
    {
        Workspace.SetDocument(new SoplangDocument(document) { Commands = script.Replace(" ; ", "\n", StringComparison.Ordinal) });
        return this;
    }

    public Scratch Set(string name, Value value)
    {
        Workspace.SetValue(Id(name), value);
        return this;
    }

    public Scratch Build()
    {
        Errors = Workspace.Build();
        return this;
    }

    /// <returns>How many records were written.</returns>
    public int Save()
    {
        var written = 0;
        Workspace.Save(changes =>
        {
            changes.Deleted.ToList().ForEach(key => _store.Remove(key));
            changes.Written.ToList().ForEach(record => _store[record.Key] = record.Json);
            written = changes.Written.Count();
        });
        return written;
    }

    public Scratch Restart()
    {
        Save();
        Workspace = new SoplangWorkspace(_options, _store.Select(entry => new StoredRecord(entry.Key, entry.Value)));
        return this;
    }

    public string Text(string name) => Workspace.GetValue(Id(name)).ToString();

    public string Json(string name) => ValueJson.Write(Workspace.GetValue(Id(name)));

    public VariableInfo Info(string name) => Workspace.Describe(Id(name))!;

    private Value Note(IReadOnlyList<Value> arguments)
    {
        Notes.Add(string.Join(' ', arguments));
        return Notes[^1];
    }
}
