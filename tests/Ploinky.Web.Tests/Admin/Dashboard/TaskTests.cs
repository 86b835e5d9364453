using System.Net.Http.Json;
using Ploinky.Core.Network;

namespace Ploinky.Web.Tests.Admin.Dashboard;

public sealed class TaskTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_task_appears_with_its_progress_and_is_cancelled_and_retried()
    {
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/tasks");
        await tab.Field("Kind").SelectOptionAsync("task");
        await Deployment.Http.PostAsJsonAsync("/tasks", new { agent = "demo", tool = "slow", arguments = new { seconds = 100 } });
        var row = tab.Page.GetByRole(AriaRole.Listitem).Filter(new() { HasText = "slow" });
        await Expect(row).ToContainTextAsync("Running");
        await Expect(row.Locator(".progress")).ToContainTextAsync("of 100");
        await tab.CheckAsync("tasks");

        await tab.Button("Cancel slow").ClickAsync();
        await Expect(row).ToContainTextAsync("Cancelled");
        await row.GetByRole(AriaRole.Link).ClickAsync();
        var result = tab.Role(AriaRole.Region, "Result");
        await tab.Button("Retry").ClickAsync();
        await Expect(result).ToContainTextAsync("Running");
        await tab.Button("Cancel").ClickAsync();
        await Expect(result).ToContainTextAsync("Cancelled");

        await tab.Page.GoBackAsync();
        await tab.Role(AriaRole.Combobox, "Status").SelectOptionAsync("running");
        await Expect(tab.Text("No task matches")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Ten_thousand_tasks_are_scrolled_through_with_a_screenful_of_rows_that_new_ones_do_not_move()
    {
        await RecordAsync(0, 10_000);
        await using var tab = await Product.OpenAsAdminAsync("/dashboard#/tasks");
        var (list, rows) = (tab.Page.Locator("ui-virtual-list"), tab.Page.GetByRole(AriaRole.Listitem));
        const string ScrollOn = "list => (list.scrollTop = list.scrollHeight) && list.items.some(task => task.toolName === 'tool-0')";
        await Eventually.Holds(() => list.EvaluateAsync<bool>(ScrollOn), "the oldest is loaded");
        await Expect(tab.Page.Locator(".toolbar")).ToContainTextAsync("10,");
        await list.EvaluateAsync("list => list.scrollTop = 5000 * list.rowHeight");
        const string Topmost = "list => document.elementFromPoint(400, list.getBoundingClientRect().top + 9).closest('.task')?.innerText";
        var before = await Eventually.Gives(() => list.EvaluateAsync<string?>(Topmost), text => text is not null, "rows are drawn");
        Assert.InRange(await rows.CountAsync(), 10, 40);

        await RecordAsync(10_000, 3);
        await Eventually.Holds(() => list.EvaluateAsync<bool>("list => list.items[0].toolName === 'tool-10002'"), "they are listed");
        await Eventually.Gives(() => list.EvaluateAsync<string?>(Topmost), text => text == before, "the same row is on top");
    }

    /// <summary>Puts finished calls in the store as the Router does, which is much quicker than making them.</summary>
    private async Task RecordAsync(int first, int count)
    {
        using var queue = new HttpClient { BaseAddress = Deployment[Services.TaskQueue].Url };
        queue.DefaultRequestHeaders.Add(InternalHeaders.Key, Deployment.ServiceKey);
        var now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        var calls = Enumerable.Range(first, count).Select(number =>
            new { id = $"{number:x16}", agent = "bulk", tool = $"tool-{number}", caller = "admin", startedAt = now, endedAt = now });
        (await queue.PostAsJsonAsync("/internal/calls", calls)).EnsureSuccessStatusCode();
    }
}
