using CsCheck;
using Ploinky.Core.Files;

namespace Ploinky.Workflows.Tests.Running;

public sealed class GraphProperties
{
    /// <summary>For each step, the earlier ones that it depends on.</summary>
    private static readonly Gen<int[][]> Graphs = Gen.Int[0, 1000].Array[0, 3].Array[1, 30]
        .Select(steps => steps.Select((picks, at) => at == 0 ? [] : picks.Select(pick => pick % at).Distinct().ToArray()).ToArray());

    [Fact]
    public void Every_step_runs_once_and_after_those_that_it_depends_on() => Graphs.Check(100, graph =>
    {
        World world = null!;
        world = new World
        {
            During = async (key, _) =>
            {
                Assert.All(graph[int.Parse(key[1..], provider: null)], earlier => Assert.True(world.Kept.ContainsKey($"s{earlier}")));
                await Task.Yield();
            },
        };
        Finish(world.RunAsync(Yaml(graph)));
        Assert.Equal(graph.Select((_, at) => $"s{at}").Order(), world.Calls.Order());
    });

    [Fact]
    public void A_run_that_is_cut_off_anywhere_resumes_to_the_same_result_and_repeats_no_finished_step() =>
        Gen.Select(Graphs, Gen.Int[0, 1000]).Check(100, sample =>
        {
            var (yaml, fatal) = (Yaml(sample.Item1), $"s{sample.Item2 % sample.Item1.Length}");
            var first = new World { During = (key, _) => key == fatal ? throw new IOException() : Task.CompletedTask };
            Assert.Throws<IOException>(() => Finish(first.RunAsync(yaml)));
            var finished = first.Kept.Keys.ToList();
            var second = new World { Kept = first.Kept };
            Assert.Equal(Finish(new World().RunAsync(yaml)), Finish(second.RunAsync(yaml)));
            Assert.Equal(sample.Item1.Select((_, at) => $"s{at}").Order(), finished.Concat(second.Calls).Order());
        });

    [Fact]
    public void Any_cycle_is_refused() => Graphs.Where(graph => graph[^1].Length > 0).Check(100, graph =>
    {
        var start = graph.Length - 1;
        while (graph[start] is [var earlier, ..])
        {
            start = earlier;
        }

        graph[start] = [graph.Length - 1];
        Assert.Contains("waits for itself", Assert.Throws<InputException>(() => World.Read(Yaml(graph))).Message);
    });

    [Fact]
    public async Task Ten_steps_run_at_once_and_no_more()
    {
        var gate = new TaskCompletionSource();
        var world = new World { During = (_, _) => gate.Task };
        var run = world.RunAsync(Yaml([.. Enumerable.Repeat<int[]>([], 25)]));
        await Eventually.Holds(() => world.Calls.Count >= 10, "ten steps have started");
        await Task.Delay(100);
        Assert.Equal(10, world.Calls.Count);
        gate.SetResult();
        await run;
        Assert.Equal(25, world.Calls.Count);
    }

    private static string Finish(Task<string> run) => run.WaitAsync(Eventually.Deadline).GetAwaiter().GetResult();

    /// <summary>Written backwards. Every other dependency is named only by a template.</summary>
    private static string Yaml(int[][] graph) => "steps:\n" + string.Join('\n', graph.Select((earlier, at) => $$"""
        - id: s{{at}}
          tool: echo
          dependsOn: [{{string.Join(", ", earlier.Where(other => other % 2 == 0).Select(other => $"s{other}"))}}]
          arguments: { v: "{{at}}{{string.Concat(earlier.Where(other => other % 2 == 1).Select(Reading))}}" }
        """).Reverse()) + "\noutput: { properties: { all: { type: object, value: '{{.steps}}' } } }";

    private static string Reading(int step) => $"-{{{{len .steps.s{step}.output.v}}}}";
}
