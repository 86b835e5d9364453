using Ploinky.Core.Network;

namespace Ploinky.Web.Tests.Harness;

/// <summary>Every service, running in a workspace of its own, for the tests of one collection.</summary>
public abstract class Product(Chromium chromium) : IAsyncLifetime
{
    private Deployment? _deployment;

    public TestWorkspace Workspace { get; } = new();

    public Deployment Deployment => _deployment ?? throw new InvalidOperationException("The product has not started.");

    protected Dictionary<string, string> Settings { get; } = [];

    /// <summary>Users run both forms, so the collections differ.</summary>
    protected virtual bool IsOneProcess => false;

    public virtual async ValueTask InitializeAsync()
    {
        Prepare();
        string[] services = [Services.TaskQueue, Services.BlobStore, Services.Explorer, Services.SoplangAgent];
        _deployment = await (IsOneProcess
            ? Deployment.StartInOneProcessAsync(Workspace, Settings)
            : Deployment.StartAsync(Workspace, services, Settings));
    }

    /// <summary>Opens a page in a browser profile of its own.</summary>
    public async Task<Tab> OpenAsync(string path)
    {
        Requires.NodePackage("vite");
        var tab = await Tab.OpenAsync(await chromium.NewProfileAsync(Deployment.Url));
        await tab.Page.GotoAsync(path);
        return tab;
    }

    /// <summary>Opens a page by way of the admin's login link.</summary>
    public Task<Tab> OpenAsAdminAsync(string path) =>
        OpenAsync($"/auth/login?token={Deployment.AdminToken}&returnTo={Uri.EscapeDataString(path)}");

    public virtual async ValueTask DisposeAsync()
    {
        await (_deployment?.DisposeAsync() ?? ValueTask.CompletedTask);
        Workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Fills <see cref="Workspace"/> and <see cref="Settings"/> before the services start.</summary>
    protected abstract void Prepare();
}
