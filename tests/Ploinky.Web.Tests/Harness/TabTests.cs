using Xunit.Sdk;

namespace Ploinky.Web.Tests.Harness;

public sealed class TabTests(Chromium chromium)
{
    [Fact]
    public async Task A_nameless_button_a_console_error_and_an_exception_each_fail_a_test()
    {
        var tab = await Tab.OpenAsync(await chromium.NewProfileAsync());
        await tab.Page.SetContentAsync("<button></button><script>console.error('logged'); throw new Error('thrown');</script>");

        Assert.Contains("button-name", (await Assert.ThrowsAsync<TrueException>(() => tab.CheckAsync("faulty"))).Message);
        var errors = (await Assert.ThrowsAsync<TrueException>(() => tab.DisposeAsync().AsTask())).Message;
        Assert.Contains("logged", errors);
        Assert.Contains("thrown", errors);
    }
}
