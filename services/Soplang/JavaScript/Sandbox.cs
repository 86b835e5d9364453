using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Acornima.Ast;
using Jint;
using Jint.Native;
using Jint.Native.Json;
using Jint.Runtime;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>A JavaScript realm with limits and nothing of the host in it. Values cross its border only as copies.</summary>
internal sealed class Sandbox
{
    private const int MaxNesting = 400;

    private static readonly ScriptPreparationOptions Preparation = new() { StaticAnalysis = false, FoldConstants = false };

    private readonly JsonParser _json;
    private readonly JsValue _stringify;

    public Sandbox(ScriptBudget budget)
    {
        Engine = new Engine(options =>
        {
            options.Constraint(budget).Constraint(budget.Memory).DisableStringCompilation();
            options.Constraints.StackOverflowGuard = true;
            options.Constraints.RegexTimeout = budget.Allowed;
            options.Constraints.MaxArraySize = (uint)Math.Min(uint.MaxValue, budget.Limits.ScriptMemory.Value / IntPtr.Size);
            options.AgentCanSuspend = false;
            options.Culture = CultureInfo.InvariantCulture;
            options.TimeZone = TimeZoneInfo.Utc;
        });
        SizeChecks.Install(Engine, budget.Limits.ScriptMemory.Value);
        _json = new JsonParser(Engine);
        _stringify = Engine.Global.Get("JSON").Get("stringify");
    }

    public Engine Engine { get; }

    /// <exception cref="SoplangException">The source is not JavaScript, or is nested so deeply that running it would be unsafe.</exception>
    public static Prepared<Script> Prepare(string source, bool strict)
    {
        try
        {
            var script = Engine.PrepareScript(source, strict: strict, options: Preparation);
            return source.Length > MaxNesting && IsDeeperThan(script.Program!, MaxNesting)
                ? throw new SoplangException($"The JavaScript is nested deeper than {MaxNesting} levels.")
                : script;
        }
        catch (ScriptPreparationException e)
        {
            throw new SoplangException(e.InnerException is Acornima.ParseErrorException error ? error.Description + "." : e.Message);
        }
    }

    /// <summary>What to tell the user, if the exception is a script's fault.</summary>
    public static string? Explain(Exception exception, SoplangLimits limits) => exception switch
    {
        TimeoutException or RegexMatchTimeoutException => limits.ScriptTime.ExceededBy("The script's time"),
        MemoryLimitExceededException or OutOfMemoryException => limits.ScriptMemory.ExceededBy("The script's memory"),
        JintException => exception.Message,
        _ => null,
    };

    public JsValue Import(Value value) => value switch
    {
        TextValue text => text.Text,
        NumberValue number => number.Number,
        BooleanValue boolean => boolean.IsTrue,
        { IsNone: true } => JsValue.Undefined,
        _ => _json.Parse(ValueJson.Write(value)),
    };

    public Value Export(JsValue value)
    {
        if (value.IsObject())
        {
            // Through the engine, because getters and toJSON are script and must stay under its limits.
            var json = Engine.Invoke(_stringify, value);
            return !json.IsString() ? Value.None
                : ValueJson.TryParse(json.AsString(), out var parsed) ? parsed
                : throw new SoplangException(
                    $"The result is nested deeper than {ValueJson.MaxDepth} levels, or holds text that is not Unicode.");
        }

        return value switch
        {
            JsString => WellFormed(value.ToString()),
            JsNumber => value.AsNumber(),
            JsBoolean => value.AsBoolean(),
            JsBigInt => value.ToString(),
            JsNull => Value.Null,
            _ => Value.None,
        };
    }

    /// <summary>Half of a surrogate pair could not be stored or sent.</summary>
    private static string WellFormed(string text) =>
        text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF') ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) : text;

    private static bool IsDeeperThan(Node node, int levels) => levels == 0 || node.ChildNodes.Any(child => IsDeeperThan(child, levels - 1));
}
