namespace Ploinky.Workloads.Tests.Containers;

[CollectionDefinition(PodmanFixture.Name)]
public sealed class OnPodman : ICollectionFixture<PodmanFixture>;

/// <summary>A deployment on a Podman of its own. It starts inside the first test, so that the test can skip.</summary>
public sealed class PodmanFixture : IAsyncDisposable
{
    public const string Name = "Podman";

    public TestWorkspace Workspace { get; } = new("my project");

    public TestEngine Engine { get; private set; } = null!;

    public Deployment Deployment { get; private set; } = null!;

    public async Task StartAsync()
    {
        Engine ??= await TestEngine.StartAsync();
        Deployment ??= await Deployment.StartAsync(Workspace, settings: Engine.Settings);
    }

    public async ValueTask DisposeAsync()
    {
        await (Deployment?.DisposeAsync() ?? default);
        await (Engine?.DisposeAsync() ?? default);
        Workspace.Dispose();
    }
}
