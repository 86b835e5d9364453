using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.JavaScript;
using Ploinky.Soplang.Persistence;

namespace Ploinky.Soplang;

/// <summary>The parts of one workspace. Commands run inside the graph and change it, so the parts reach each other through here.</summary>
internal sealed class Runtime
{
    public Runtime(SoplangOptions options)
    {
        Options = options;
        Commands = new CommandIndex(options.Commands.ContainsKey);
        Evaluator = new Evaluator(this);
        Scheduler = new Scheduler(Evaluator, isTransient: false);
        Graph = new VariableGraph(Journal, Commands, Scheduler);
        Changes = new Changes(this);
        Dispatcher = new Dispatcher(this);
        Documents = new DocumentSet(Graph, Journal, Dispatcher.IsSupplied);
        Budget = new ScriptBudget(options);
        Expressions = new Expressions(Budget);
        Functions = new Functions(Budget, options);
    }

    public SoplangOptions Options { get; }

    public Journal Journal { get; } = new();

    public CommandIndex Commands { get; }

    public Evaluator Evaluator { get; }

    public Scheduler Scheduler { get; }

    public VariableGraph Graph { get; }

    public Changes Changes { get; }

    public Dispatcher Dispatcher { get; }

    public DocumentSet Documents { get; }

    public ScriptBudget Budget { get; }

    public Expressions Expressions { get; }

    public Functions Functions { get; }
}
