namespace Ploinky.Core.Configuration;

/// <summary>The values of <c>PLOINKY_RUNTIME</c>.</summary>
public enum RuntimeChoice
{
    /// <summary>Containers. Only a bundled agent falls back to a host process.</summary>
    Auto,
    Container,
    Process,
    Kubernetes,
}

public static class RuntimeSetting
{
    public const string Namespace = "PLOINKY_KUBERNETES_NAMESPACE";

    /// <summary>Ploinky's own image, as the cluster pulls it.</summary>
    public const string Image = "PLOINKY_IMAGE";

    /// <summary>In a proxy runner, the pod of its stdio server.</summary>
    public const string Pod = "PLOINKY_KUBERNETES_POD";

    /// <summary>The setting, with <c>auto</c> turned into Kubernetes where that is detected.</summary>
    public static RuntimeChoice Read(Func<string, string?> settings) =>
        Choice.Read(settings, "PLOINKY_RUNTIME", RuntimeChoice.Auto) is var choice && choice == RuntimeChoice.Auto && IsKubernetes(settings)
            ? RuntimeChoice.Kubernetes
            : choice;

    /// <summary>Build machines and hosted editors are pods too. Their cluster is not Ploinky's until it is given a namespace.</summary>
    private static bool IsKubernetes(Func<string, string?> settings) => settings("TOOLHIVE_RUNTIME") == "kubernetes"
        || (settings("KUBERNETES_SERVICE_HOST") is [_, ..] && settings(Namespace) is [_, ..]);
}
