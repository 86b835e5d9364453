using Acornima.Ast;
using Jint;
using Jint.Native;
using Jint.Runtime.Interop;
using Ploinky.Core;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>
/// The event loop of the functions' realm. A script only asks for commands and timers; they are served here with no script on
/// the stack, so a command may itself call a function.
/// </summary>
internal sealed class FunctionRealm
{
    private static readonly Prepared<Script> Prelude = Sandbox.Prepare(
        """
        ((ask, finish, print) => {
            const { Promise, Error, String } = globalThis, { stringify } = JSON, { apply } = Reflect, cleared = new Set();
            const log = (...values) => print(values.map(v => typeof v === "object" ? stringify(v) : String(v)).join(" "));
            globalThis.console = { log, info: log, warn: log, error: log, debug: log };
            globalThis.clearTimeout = timer => void cleared.add(timer);
            globalThis.setTimeout = (action, delay, ...values) => {
                const timer = {};
                ask(+delay || 0, [], async () => cleared.delete(timer) || action(...values));
                return timer;
            };
            return {
                command: name => (...values) =>
                    new Promise((resolve, reject) => ask(name, values, resolve, text => reject(new Error(text)))),
                start: async (create, self, args) => {
                    try { finish(true, await apply(create(args), self, args)); } catch (e) { finish(false, String(e?.message ?? e)); }
                },
            };
        })
        """,
        strict: true);

    private readonly ScriptBudget _budget;
    private readonly Sandbox _sandbox;
    private readonly JsValue _helpers;
    private readonly Stack<Activation> _activations = [];

    public FunctionRealm(ScriptBudget budget, Action<string>? log)
    {
        (_budget, _sandbox) = (budget, new Sandbox(budget));
        _helpers = Engine.Invoke(
            Engine.Evaluate(Prelude),
            Callback(values => _activations.Peek().Add(new Request(values[0], values[1], values[2], values.ElementAtOrDefault(3)))),
            Callback(values => _activations.Peek().Outcome = (values[0].AsBoolean(), values[1])),
            Callback(values => log?.Invoke(values[0].ToString())));
    }

    private Engine Engine => _sandbox.Engine;

    public Value Call(FunctionCode code, IReadOnlyList<Value> arguments, IReadOnlyList<Import> imports, CommandRunner commands)
    {
        var activation = new Activation();
        _activations.Push(activation);
        try
        {
            var self = new JsObject(Engine);
            foreach (var (name, value) in imports)
            {
                self.FastSetDataProperty(name, value is null ? Engine.Invoke(_helpers.Get("command"), name) : _sandbox.Import(value));
            }

            Enter(_helpers.Get("start"), Engine.Evaluate(code.Script), self, new JsArray(Engine, [.. arguments.Select(_sandbox.Import)]));
            Serve(activation, commands);
            return activation.Outcome switch
            {
                (true, var result) => _sandbox.Export(result),
                (false, var message) => throw new SoplangException(_sandbox.Export(message).ToString()),
                null => throw new SoplangException("The function waits for a promise that nothing will settle."),
            };
        }
        finally
        {
            _activations.Pop();
        }
    }

    /// <summary>Runs every command that was asked for, awaited or not, and timers for as long as the function has no result.</summary>
    private void Serve(Activation activation, CommandRunner commands)
    {
        for (var served = 1; activation.Requests.TryDequeue(out var request, out var due); served++)
        {
            _budget.Check();
            if (request.What.IsString())
            {
                var limit = _budget.Limits.ScriptCommands;
                RunCommand(request, served <= limit.Value ? commands : throw new SoplangException(limit.ExceededBy("The script")));
            }
            else if (activation.Outcome is null)
            {
                _budget.Sleep(TimeSpan.FromMilliseconds(due.Time - activation.Now));
                activation.Now = due.Time;
                Enter(request.Resolve);
            }
        }
    }

    private void RunCommand(Request request, CommandRunner commands)
    {
        JsValue result;
        try
        {
            result = _sandbox.Import(commands(request.What.AsString(), [.. request.Arguments.AsArray().Select(_sandbox.Export)]));
        }
        catch (PloinkyException e)
        {
            Enter(request.Reject!, e.Message);
            return;
        }

        Enter(request.Resolve, result);
    }

    private void Enter(JsValue function, params object[] arguments)
    {
        Engine.Invoke(function, arguments);
        Engine.Advanced.ProcessTasks();
    }

    private ClrFunction Callback(Action<JsValue[]> action) => new(Engine, "", (_, values) =>
    {
        action(values);
        return JsValue.Undefined;
    });

    /// <param name="What">A command's name, or a timer's delay.</param>
    private sealed record Request(JsValue What, JsValue Arguments, JsValue Resolve, JsValue? Reject);

    private sealed class Activation
    {
        private long _count;

        public PriorityQueue<Request, (double Time, long Order)> Requests { get; } = new();

        /// <summary>How long its timers have slept.</summary>
        public double Now { get; set; }

        public (bool Succeeded, JsValue Value)? Outcome { get; set; }

        public void Add(Request request) =>
            Requests.Enqueue(
                request, (Now + (request.What.IsString() ? 0 : Math.Clamp(request.What.AsNumber(), 0, int.MaxValue)), _count++));
    }
}
