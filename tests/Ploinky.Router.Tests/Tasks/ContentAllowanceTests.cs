using Microsoft.Extensions.Time.Testing;
using Ploinky.Router.Tasks;

namespace Ploinky.Router.Tests.Tasks;

public sealed class ContentAllowanceTests
{
    [Fact]
    public void A_flood_spends_one_seconds_allowance_and_no_more()
    {
        var time = new FakeTimeProvider();
        var allowance = new ContentAllowance(time);

        Assert.False(allowance.TryTake(8193));
        Assert.Equal(32, Enumerable.Range(0, 100).Count(_ => allowance.TryTake(8192)));
        time.Advance(TimeSpan.FromSeconds(1));
        Assert.True(allowance.TryTake(8192));
    }
}
