using System.Text.Json.Nodes;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>
/// The Operator as a real process, with the rights that deploy/kubernetes gives it. Each test works in a namespace of its own.
/// </summary>
public sealed class OperatedCluster : IAsyncDisposable
{
    public const string Image = "localhost/test-ploinky";

    private readonly List<TestProcess> _operators = [];

    public OperatedCluster() => StartOperator();

    public ApiServer Api { get; } = new();

    public ObjectStore Store => Api.Store;

    public TestWorkspace Files { get; } = new();

    public TestProcess Operator => _operators[0];

    public TestProcess StartOperator()
    {
        _operators.Add(new("dotnet", [Checkout.AssemblyOf("Ploinky.Operator")], new Dictionary<string, string>
        {
            ["KUBECONFIG"] = Files.Write($"kubeconfig-{_operators.Count}", Api.KubeConfig("ploinky/ploinky-operator")),
            ["PLOINKY_IMAGE"] = Image,
            ["PLOINKY_KUBERNETES_NAMESPACE"] = "ploinky",
            ["PLOINKY_LEASE_TIME"] = "15s",
        }));
        return _operators[^1];
    }

    /// <summary>Waits for that phase, in a status that speaks of the present spec.</summary>
    public async Task<JsonNode> StatusAsync(string plural, string space, string name, string phase, string message = "") =>
        (await Eventually.Gives(
            () => Task.FromResult(
                _operators[^1].HasExited ? throw new InvalidOperationException(_operators[^1].Output) : Store.Find(plural, space, name)!),
            found => found["status"] is { } status && (string?)status["phase"] == phase && $"{status["message"]}".Contains(message)
                && (long?)status["observedGeneration"] == (long?)found["metadata"]!["generation"],
            $"{name} is {phase}"))["status"]!;

    public Task CheckSchemasAsync(string space) => CheckSchemasAsync(Store.All(space: space), Files);

    /// <summary>Fails if an object is not what Kubernetes' own schemas allow.</summary>
    public static async Task CheckSchemasAsync(IEnumerable<JsonObject> objects, TestWorkspace files)
    {
        Requires.NodePackage("kubernetes-models");
        JsonArray builtIn = [.. objects.Where(one => !$"{one["apiVersion"]}".StartsWith("toolhive", StringComparison.Ordinal))];

        // The schemas let unknown members pass, and the client's strict reader does not.
        k8s.KubernetesYaml.LoadAllFromString(string.Join("\n---\n", builtIn.Select(one => one!.ToJsonString())), strict: true);
        var file = files.Write($"../{Guid.NewGuid():N}.json", builtIn.ToJsonString());
        await TestProcess.RunAsync("node", [Checkout.PathOf("tests/Ploinky.Deploy.Tests/Harness/schemas.mjs"), file]);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_operators.Select(process => process.DisposeAsync().AsTask()));
        await Api.DisposeAsync();
        Files.Dispose();
    }
}
