using Ploinky.Core.Manifests;
using Ploinky.Core.Network;
using Ploinky.Workloads.Containers;

namespace Ploinky.Workloads.Tests.Containers;

/// <summary>The places where engines differ, or where their API asks more of a client than Podman does.</summary>
[Collection(PodmanFixture.Name)]
public sealed class EngineApiTests(PodmanFixture podman)
{
    private string Address => podman.Engine.Settings["DOCKER_HOST"];

    [Fact]
    public async Task Input_and_its_end_reach_a_container_through_a_desktop_proxy()
    {
        await podman.StartAsync();
        await using var proxy = new DesktopProxy(Address);
        using var engine = new ContainerEngine(proxy.Address);
        var id = await engine.CreateAsync(Plan("cat; echo ended >&2") with { IsAttached = true });
        using var streams = await engine.AttachAsync(id);
        await engine.StartAsync(id);

        using MemoryStream input = new("hello\n"u8.ToArray()), output = new(), errors = new();
        await streams.FeedAsync(input, default);
        streams.EndInput();
        await streams.DrainAsync(output, errors).WaitAsync(Eventually.Deadline);
        await engine.DiscardAsync(id);
        Assert.Equal("hello\n"u8, output.ToArray());
        Assert.Equal("ended\n"u8, errors.ToArray());
        Assert.True((await Assert.ThrowsAsync<EngineRefusedException>(() => engine.AttachAsync(id))).IsAbsent);
    }

    [Fact]
    public async Task An_engine_that_is_away_behind_its_proxy_is_down_and_so_is_waited_for()
    {
        await podman.StartAsync();
        await using var proxy = new DesktopProxy(Address) { IsEngineAway = true };
        using var engine = new ContainerEngine(proxy.Address);

        await Assert.ThrowsAsync<EngineDownException>(() => engine.PingAsync(default));
        await Assert.ThrowsAsync<EngineDownException>(() => engine.FindImageAsync(TestEngine.Busybox, default));
        proxy.IsEngineAway = false;
        Assert.NotNull(await engine.FindImageAsync(TestEngine.Busybox, default));
    }

    [Fact]
    public async Task Asking_an_engine_that_is_down_leaves_no_socket_open()
    {
        using var engine = new ContainerEngine($"unix://{podman.Workspace.Outside}/none.sock");
        var before = Directory.GetFileSystemEntries("/proc/self/fd").Length;
        for (var i = 0; i < 200; i++)
        {
            await Assert.ThrowsAsync<EngineDownException>(() => engine.PingAsync(default));
        }

        // Other tests open and close files meanwhile.
        Assert.InRange(Directory.GetFileSystemEntries("/proc/self/fd").Length, 0, before + 100);
    }

    [Fact]
    public async Task A_container_that_another_caller_is_removing_or_has_removed_counts_as_removed()
    {
        using var engine = await ConnectAsync();
        var plan = Plan("true");
        var id = await engine.CreateAsync(plan);

        await Task.WhenAll(engine.RemoveAsync(id), engine.RemoveAsync(id), engine.RemoveAsync(id));
        await engine.RemoveAsync(id);
        Assert.Empty(await podman.Engine.ContainersAsync(plan.Name));
    }

    [Fact]
    public async Task A_container_that_is_used_once_takes_its_images_volumes_with_it_but_not_a_named_one()
    {
        using var engine = await ConnectAsync();
        var source = await engine.CreateAsync(Plan("true"));
        await podman.Engine.PodmanAsync("commit", "--change", "VOLUME /data", source, "localhost/test-volume");
        await engine.RemoveAsync(source);

        var plan = Plan("true") with { Image = "localhost/test-volume", Mounts = [new("named", "/kept", ReadOnly: false)] };
        await engine.DiscardAsync(await engine.CreateAsync(plan));
        Assert.Equal("named", await podman.Engine.PodmanAsync("volume", "ls", "--quiet"));
    }

    [Fact]
    public async Task A_limit_may_name_more_processors_than_the_machine_has()
    {
        using var engine = await ConnectAsync();
        var id = await engine.CreateAsync(Plan("true") with { Limits = new(Cpus: 1000.5) });
        var quota = await podman.Engine.PodmanAsync("inspect", "--format", "{{.HostConfig.CpuQuota}}/{{.HostConfig.CpuPeriod}}", id);
        await engine.RemoveAsync(id);

        Assert.Equal("100050000/100000", quota);
    }

    [Fact]
    public async Task Of_the_bindings_of_one_port_that_on_loopback_is_used()
    {
        using var engine = await ConnectAsync();
        PortMapping[] ports = [new(PortMapping.Loopback, Ports.Free(), 7000), new("127.0.0.2", Ports.Free(), 7000)];
        var network = podman.Engine.Settings["PLOINKY_CONTAINER_NETWORK"];
        var id = await engine.CreateAsync(Plan("sleep 100") with { Ports = ports, Network = network });
        await engine.StartAsync(id);
        var published = await engine.PublishedPortAsync(id, 7000);
        await engine.DiscardAsync(id);

        Assert.Equal(ports[0].HostPort, published);
    }

    private static ContainerPlan Plan(string script) => new(
        $"api-{Guid.NewGuid():N}",
        TestEngine.Busybox,
        ["sh", "-c", script],
        "/",
        new Dictionary<string, string>(),
        [],
        [],
        new Dictionary<string, string>(),
        "none");

    private async Task<ContainerEngine> ConnectAsync()
    {
        await podman.StartAsync();
        return new(Address);
    }
}
