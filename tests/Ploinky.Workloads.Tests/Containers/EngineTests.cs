using Ploinky.Workloads.Containers;

namespace Ploinky.Workloads.Tests.Containers;

public sealed class EngineTests
{
    [Fact]
    public void Podman_is_tried_before_colima_and_docker()
    {
        string[] sockets = ["/run/me/podman/podman.sock", "/home/me/.colima/default/docker.sock", "/var/run/docker.sock"];
        var settings = new Dictionary<string, string> { ["HOME"] = "/home/me", ["XDG_RUNTIME_DIR"] = "/run/me" };
        Assert.Equal(sockets.Select(socket => $"unix://{socket}"), EngineLocator.Candidates(settings.GetValueOrDefault, sockets.Contains));
    }

    [Fact]
    public void Docker_host_is_the_only_candidate_when_it_is_set() =>
        Assert.Equal(["unix:///mine"], EngineLocator.Candidates(name => name == "DOCKER_HOST" ? "unix:///mine" : null, _ => true));

    [Fact]
    public void A_pull_reports_its_layers_as_one_figure()
    {
        List<string> lines = [];
        var progress = new PullProgress("node", lines.Add);
        progress.Observe("a", "Downloading", 0, 6_000_000, null);
        progress.Observe("b", "Downloading", 2_000_000, 4_000_000, null);
        progress.Observe("b", "Downloading", 2_100_000, 4_000_000, null);
        progress.Observe("a", "Download complete", 0, 0, null);

        Assert.Equal(["Pulling node: 20% of 10 MB", "Pulling node: 80% of 10 MB"], lines);
    }
}
