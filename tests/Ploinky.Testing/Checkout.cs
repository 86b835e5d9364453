namespace Ploinky.Testing;

/// <summary>The source tree under test and what was built from it.</summary>
public static class Checkout
{
    // Tests run from artifacts/bin/<project>/<configuration>.
    private static readonly DirectoryInfo Output = new(AppContext.BaseDirectory);

    public static string Root { get; } = Output.Parent!.Parent!.Parent!.Parent!.FullName;

    /// <summary>In lower case, as in the artifacts folder.</summary>
    public static string Configuration => Output.Name;

    public static string PathOf(string relative) => Path.Join(Root, relative);

    public static string AssemblyOf(string project) => PathOf($"artifacts/bin/{project}/{Output.Name}/{project}.dll");
}
