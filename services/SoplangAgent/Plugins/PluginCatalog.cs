using Ploinky.Core;
using Ploinky.Soplang;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Sync;

namespace Ploinky.SoplangAgent.Plugins;

/// <param name="Run">Its result is sent as JSON.</param>
internal sealed record Method(bool OnlyReads, Func<SoplangWorkspace, Parameters, object?> Run)
{
    public static Method Read(Func<SoplangWorkspace, Parameters, object?> run) => new(true, run);

    public static Method Change(Func<SoplangWorkspace, Parameters, object?> run) => new(false, run);

    /// <summary>A change that has nothing to report but that it was made.</summary>
    public static Method Do(Action<SoplangWorkspace, Parameters> run) => Change((workspace, parameters) =>
    {
        run(workspace, parameters);
        return true;
    });
}

/// <summary>Every method that <c>soplang-tool</c> can reach.</summary>
internal sealed class PluginCatalog(Builder builder)
{
    private readonly Dictionary<string, Dictionary<string, Method>> _plugins = new()
    {
        ["SoplangBuilder"] = new()
        {
            ["buildFromMarkdown"] = Method.Change((w, _) => builder.BuildFromMarkdown(w)),
            ["getVariablesWithValues"] = Method.Read((w, _) => WithValues(w.Variables())),
        },
        ["Workspace"] = new()
        {
            ["getVarValue"] = Method.Read((w, p) => w.GetValue(p.Variable())),
            ["setVarValue"] = Method.Change((w, p) => w.SetValue(p.Variable(), p.Required(2, "value"))),
            ["getVariablesForDoc"] = Method.Read((w, p) => w.Variables(p.Text(0, "docId")).ToList()),
            ["getDocCommandsParsed"] = Method.Read((w, p) => w.Statements(p.Text(0, "docId")).ToList()),
            ["insertCode"] = Method.Do((w, p) => builder.InsertCode(w, p.Text(0, "docId"), p.Text(1, "code"))),
            ["runCode"] = Method.Change((w, p) => w.Scripts.RunCode(p.Text(0, "code"), p.From(1))),
            ["runMacro"] = Method.Change((w, p) => w.Scripts.RunMacro(p.Variable(), p.From(2))),
            ["buildAll"] = Method.Do((w, _) => Succeed(builder.Build(w))),
            ["buildOnlyForDocument"] = Method.Do((w, p) => Succeed(builder.Build(w, p.Text(0, "docId")))),
            ["buildStale"] = Method.Do((w, _) => w.Update()),
            ["getCommands"] = Method.Read((w, _) => w.CommandNames.ToList()),
            ["getCustomTypes"] = Method.Read((_, _) => SoplangWorkspace.TypeNames.ToList()),

            // Every change is saved before it is answered, so this only has to take its turn.
            ["forceSave"] = Method.Change((_, _) => true),
        },
        ["Documents"] = DocumentMethods.All(),
        ["Table"] = new()
        {
            ["insert"] = Method.Change((w, p) => w.Table(p.Variable()).Insert(p.Object(2, "row"), p.OptionalNumber(3, "position"))),
            ["updateRow"] = Method.Change((w, p) => w.Table(p.Variable()).Update(p.Object(2, "row"))),
            ["deleteRow"] = Method.Do((w, p) => w.Table(p.Variable()).Delete(p.Text(2, "truid"))),
        },
    };

    /// <summary>For variable panels, which show text that spells an object or an array as that structure.</summary>
    public static List<VariableInfo> WithValues(IEnumerable<VariableInfo> variables) =>
        [.. variables.Select(variable => variable with { Value = ValueJson.ParseStructure(variable.Value) })];

    public Method Find(string plugin, string method)
    {
        var methods = _plugins.GetValueOrDefault(plugin)
            ?? throw new PloinkyException($"Plugin {plugin} not found. The plugins are {string.Join(", ", _plugins.Keys)}.");
        return methods.GetValueOrDefault(method)
            ?? throw new PloinkyException(
                $"Method {method} not found in plugin {plugin}. Its methods are {string.Join(", ", methods.Keys)}.");
    }

    private static void Succeed(BuildReport build)
    {
        const int Shown = 20;
        if (build.Errors.Count > 0)
        {
            var more = build.Errors.Count > Shown ? $"\nand {build.Errors.Count - Shown} more." : "";
            var errors = string.Join('\n', build.Errors.Take(Shown).Select(error => error.Message));
            throw new PloinkyException($"The build failed. All that does not depend on these errors was built.\n{errors}{more}");
        }
    }
}
