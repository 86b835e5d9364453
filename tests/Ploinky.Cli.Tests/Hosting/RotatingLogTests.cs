using Ploinky.Cli.Hosting;

namespace Ploinky.Cli.Tests.Hosting;

public sealed class RotatingLogTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();

    [Fact]
    public void The_newest_lines_are_kept_in_a_bounded_number_of_files()
    {
        var path = RotatingLog.PathIn(_workspace.Layout);
        using (var log = new RotatingLog(path, maxBytes: 6))
        {
            Enumerable.Range(10, 11).ToList().ForEach(line => log.Write($"{line}\n"));
        }

        var files = Directory.GetFiles(_workspace.PathOf("logs")).OrderDescending(StringComparer.Ordinal);
        Assert.Equal(["14\n15\n", "16\n17\n", "18\n19\n", "20\n"], files.Select(File.ReadAllText));
    }

    [Fact]
    public void A_link_in_the_logs_place_is_not_written_through()
    {
        Directory.CreateSymbolicLink(_workspace.PathOf("logs"), _workspace.Outside);
        Assert.StartsWith(_workspace.Layout.State, RotatingLog.PathIn(_workspace.Layout));
    }

    public void Dispose() => _workspace.Dispose();
}
