using System.Text.Json;

namespace Ploinky.Workflows.Tests.Running;

public sealed class RunTests
{
    private const string Approval = """
        steps:
        - id: ask
          type: elicitation
          message: Deploy?
          schema: { type: object, properties: { to: { enum: [staging] } } }
          onDecline: { action: skip_remaining }
        - { id: deploy, tool: echo, arguments: { to: "{{.steps.ask.output.content.to}}" } }
        """;

    private readonly World _world = new();

    [Fact]
    public async Task A_step_reads_parameters_defaults_and_the_text_of_an_earlier_step() => Assert.Equal(
        """{"got":"Ada!","n":2}""",
        await _world.RunAsync(
            """
            parameters: { type: object, properties: { who: { type: string }, n: { default: 2 }, spare: {} }, required: [who] }
            steps:
            - { id: second, tool: echo, arguments: { got: "{{.steps.first.output.text}}", n: "{{.params.n}}", spare: "{{.params.spare}}" } }
            - { id: first, tool: echo, arguments: { message: "{{.params.who}}!" } }
            """,
            """{"who":"Ada"}"""));

    [Fact]
    public async Task Arguments_that_do_not_fit_start_nothing()
    {
        var run = _world.RunAsync("parameters: { type: object, required: [who] }\nsteps: [{ id: a, tool: t }]");
        Assert.Contains("who", await FailureAsync(run));
        Assert.Empty(_world.Calls);
    }

    [Fact]
    public async Task Arguments_take_the_types_of_the_tools_schema() => Assert.Equal(
        """{"n":7,"deep":{"tags":["7"]}}""",
        await new World
        {
            Schema = """
                { "properties": { "n": { "anyOf": [{ "type": "integer" }, { "type": "null" }] },
                                  "deep": { "properties": { "tags": { "items": { "type": "string" } } } } } }
                """,
        }.RunAsync(
            """steps: [{ id: a, tool: echo, arguments: { n: "{{.params.s}}", deep: { tags: ["{{.params.n}}"] } } }]""",
            """{"s":"7","n":7}"""));

    [Fact]
    public async Task Steps_that_are_skipped_or_fail_and_continue_give_their_default_results()
    {
        var result = await _world.RunAsync("""
            steps:
            - { id: a, tool: echo, condition: "{{.params.on}}", defaultResults: { v: 1 } }
            - { id: b, tool: fail, onError: { action: continue }, defaultResults: { v: 2 } }
            - id: c
              tool: echo
              arguments:
                a: "{{.steps.a.status}} {{.steps.a.output.v}}"
                b: "{{.steps.b.status}} {{.steps.b.output.v}} {{.steps.b.error}}"
            """);
        Assert.Equal("""{"a":"skipped 1","b":"failed 2 Broken."}""", result);
        Assert.Equal(["b", "c"], _world.Calls);
    }

    [Fact]
    public async Task A_condition_that_is_neither_true_nor_false_fails_its_step() => Assert.Contains(
        "must give true or false",
        await FailureAsync(_world.RunAsync("""steps: [{ id: a, tool: t, condition: "{{.params.a}}" }]""", """{"a":"no"}""")));

    [Fact]
    public async Task A_failure_stops_the_other_steps_and_names_its_own()
    {
        var run = _world.RunAsync("steps: [{ id: slow, tool: hang }, { id: bad, tool: fail }, { id: next, tool: t, dependsOn: [bad] }]");
        Assert.Equal("The step 'bad' failed. Broken.", await FailureAsync(run));
        Assert.DoesNotContain("next", _world.Calls);
    }

    [Fact]
    public async Task Retries_wait_twice_as_long_each_time_and_then_give_up()
    {
        var run = _world.RunAsync("steps: [{ id: a, tool: fail, onError: { action: retry, retryCount: 2, retryDelay: 5s } }]");
        await _world.ElapseAsync(5);
        await _world.ElapseAsync(10);
        Assert.Contains("Broken.", await FailureAsync(run));
        Assert.Equal(3, _world.Calls.Count);
    }

    [Theory]
    [InlineData("steps: [{ id: a, tool: hang, timeout: 7s }]", 7, "The step 'a' failed. It timed out after 7s.")]
    [InlineData("steps: [{ id: a, tool: hang }]", 300, "The step 'a' failed. It timed out after 300s.")]
    [InlineData("timeout: 9s\nsteps: [{ id: a, tool: hang, onError: { action: continue } }]", 9, "The workflow timed out after 9s.")]
    public async Task Steps_and_workflows_time_out(string yaml, int seconds, string message)
    {
        var run = _world.RunAsync(yaml);
        await _world.ElapseAsync(seconds);
        Assert.Equal(message, await FailureAsync(run));
        Assert.Empty(_world.Kept);
    }

    [Fact]
    public async Task A_loop_gives_each_items_outcome_in_order()
    {
        var result = await _world.RunAsync(Loop("onError: { action: continue }"), """{"all":[false,true]}""");
        Assert.Equal(
            """{"iterations":[{"index":0,"item":false,"status":"completed","output":{"fail":false,"at":0}},"""
            + """{"index":1,"item":true,"status":"failed","output":{},"error":"Broken."}],"count":2,"completed":1,"failed":1}""",
            result);
    }

    [Theory]
    [InlineData("[false,true,false]", "Item 1: Broken.", 2)]
    [InlineData("[1,2,3,4]", "has 4 items, and maxIterations is 3", 0)]
    [InlineData("5", "must be a list", 0)]
    public async Task A_loop_fails_on_a_bad_item_or_collection(string all, string cause, int calls)
    {
        Assert.Contains(cause, await FailureAsync(_world.RunAsync(Loop("maxIterations: 3"), $$"""{"all":{{all}}}""")));
        Assert.Equal(calls, _world.Calls.Count);
    }

    [Fact]
    public async Task A_resumed_loop_does_only_the_items_that_were_left()
    {
        var crashing = new World { During = (key, _) => key == "each[2]" ? throw new IOException() : Task.CompletedTask };
        await Assert.ThrowsAsync<IOException>(() => crashing.RunAsync(Loop("onError: { action: continue }"), """{"all":[0,1,2,3]}"""));
        var resumed = new World { Kept = crashing.Kept };
        Assert.Contains("\"completed\":4", await resumed.RunAsync(Loop(""), """{"all":[0,1,2,3]}"""));
        Assert.Equal(["each[2]", "each[3]"], resumed.Calls);
    }

    [Theory]
    [InlineData("""{"action":"accept","content":{"to":"staging"}}""", """{"to":"staging"}""", 1)]
    [InlineData("""{"action":"decline"}""", """{"action":"decline"}""", 0)]
    public async Task An_answer_feeds_or_skips_the_remaining_steps(string answer, string result, int calls)
    {
        var world = new World { Ask = World.Answering(answer) };
        Assert.Equal(result, await world.RunAsync(Approval));
        Assert.Equal(calls, world.Calls.Count);
    }

    [Theory]
    [InlineData("""{"action":"cancel"}""", "chose to cancel")]
    [InlineData("""{"action":"accept","content":{"to":"mars"}}""", "does not fit")]
    [InlineData(null, "cannot be asked")]
    public async Task Nothing_goes_on_without_a_fitting_answer(string? answer, string cause)
    {
        var world = new World { Ask = answer is null ? null : World.Answering(answer) };
        Assert.Contains(cause, await FailureAsync(world.RunAsync(Approval)));
        Assert.Empty(world.Calls);
    }

    [Fact]
    public async Task The_output_is_typed_and_has_a_schema()
    {
        const string Yaml = """
            steps: [{ id: a, tool: echo, arguments: { message: "{{.params.text}}" } }]
            output:
              required: [count]
              properties:
                count: { type: integer, value: "{{.steps.a.output.text}}" }
                more: { type: object, properties: { ok: { type: boolean, value: "{{.steps.a.output.ok}}", default: "false" } } }
            """;
        Assert.Equal("""{"count":12,"more":{"ok":false}}""", await _world.RunAsync(Yaml, """{"text":"12"}"""));
        Assert.Contains("output.count must be of the type integer", await FailureAsync(new World().RunAsync(Yaml, """{"text":"x"}""")));
        Assert.Contains("output.count is required", await FailureAsync(new World().RunAsync(Yaml)));
        Assert.Equal("""{"type":"integer"}""", World.Read(Yaml).Describe([]).At("outputSchema").At("properties").At("count").ToJson());
    }

    [Theory]
    [InlineData("""{"annotations":{"readOnlyHint":true}}""", true)]
    [InlineData("{}", false)]
    public void A_workflow_is_never_described_as_safer_than_its_tools(string tool, bool readOnly)
    {
        var hints = World.Read("annotations: { readOnlyHint: true, title: T }\nsteps: [{ id: a, tool: t }]")
            .Describe([JsonElement.Parse(tool)]).At("annotations");
        Assert.Equal((readOnly, !readOnly), (hints.At("readOnlyHint").GetBoolean(), hints.At("destructiveHint").GetBoolean()));
        Assert.Equal("T", hints.At("title").GetString());
    }

    private static string Loop(string more) => $$$"""
        steps:
        - id: each
          type: forEach
          collection: "{{json .params.all}}"
          itemVar: one
          maxParallel: 1
          step: { tool: echo, arguments: { fail: "{{.forEach.one}}", at: "{{.forEach.index}}" } }
          {{{more}}}
        """;

    private static async Task<string> FailureAsync(Task run) => (await Assert.ThrowsAsync<WorkflowException>(() => run)).Message;
}
