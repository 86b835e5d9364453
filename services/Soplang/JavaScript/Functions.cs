using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>What a function sees as <c>this.name</c>: a value or, without one, the command of that name.</summary>
internal sealed record Import(string Name, Value? Value);

internal delegate Value CommandRunner(string name, IReadOnlyList<Value> arguments);

/// <summary>Runs <c>def</c> and <c>jsdef</c> functions. They share one realm, and so their globals.</summary>
internal sealed class Functions(ScriptBudget budget, SoplangOptions options)
{
    private FunctionRealm? _shared;

    public Value Call(FunctionCode code, IReadOnlyList<Value> arguments, IReadOnlyList<Import> imports, CommandRunner commands)
    {
        var realm = code.Isolated ? new FunctionRealm(budget, options.Log) : _shared ??= new FunctionRealm(budget, options.Log);
        try
        {
            return budget.Spend(() => realm.Call(code, arguments, imports, commands));
        }
        catch (Exception e) when (Sandbox.Explain(e, options.Limits) is { } cause)
        {
            // A script that was cut off may have left jobs queued, or its globals half written.
            _shared = _shared == realm ? null : _shared;
            throw new SoplangException(cause);
        }
    }
}
