namespace Ploinky.Core.Configuration;

/// <summary>The values of <c>PLOINKY_RUNTIME</c>.</summary>
public enum RuntimeChoice
{
    /// <summary>Containers. Only a bundled agent falls back to a host process.</summary>
    Auto,
    Container,
    Process,
}

public static class RuntimeSetting
{
    public static RuntimeChoice Read(Func<string, string?> settings) => Choice.Read(settings, "PLOINKY_RUNTIME", RuntimeChoice.Auto);
}
