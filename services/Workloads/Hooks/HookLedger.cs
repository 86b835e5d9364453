using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Workloads.Hooks;

/// <summary>Remembers what each agent's hooks last ran for, so that they run once and not at every start.</summary>
internal sealed class HookLedger(Workspace workspace)
{
    private const string Agents = "agents";

    private readonly StateFile _file = new(workspace, Path.Join(workspace.State, "hooks.json"));

    public string? Read(string agent, string entry) => _file.Read()[Agents]?[agent]?[entry]?.AsText();

    public void Write(string agent, params (string Entry, string Value)[] entries) => _file.Change(root =>
        Array.ForEach(entries, one => ((root[Agents] ??= new JsonObject())[agent] ??= new JsonObject())[one.Entry] = one.Value));

    public void Forget(Func<string, bool> which)
    {
        if (_file.Read()[Agents]?.Members.Keys.Where(which).ToList() is [_, ..] names)
        {
            _file.Change(root => names.ForEach(name => root[Agents]!.AsObject().Remove(name)));
        }
    }
}
