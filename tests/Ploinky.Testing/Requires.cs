namespace Ploinky.Testing;

/// <summary>A test's prerequisites. One that is absent skips the test with its reason, except in CI, where it fails it.</summary>
public static class Requires
{
    public static void That(bool present, string reason)
    {
        if (!present && Environment.GetEnvironmentVariable("CI") == "true")
        {
            Assert.Fail(reason);
        }

        Assert.SkipUnless(present, reason);
    }

    /// <summary>The program's path, from PATH or from one of <paramref name="folders"/>.</summary>
    public static string Program(string name, params IEnumerable<string> folders)
    {
        var path = folders.Concat(Environment.GetEnvironmentVariable("PATH")!.Split(':'))
            .Select(folder => Path.Join(folder, name))
            .FirstOrDefault(File.Exists);
        That(path is not null, $"{name} is not installed.");
        return path!;
    }

    /// <summary>The folder of a package from package.json.</summary>
    public static string NodePackage(string name)
    {
        Program("node");
        var path = Checkout.PathOf($"node_modules/{name}");
        That(Directory.Exists(path), $"The npm package {name} is not installed. Run npm ci.");
        return path;
    }

    /// <summary>A folder of other projects' files, which are kept beside the checkout and not in it.</summary>
    public static string Corpus(string name) => Shared($"corpus/{name}");

    /// <summary>Another project's document, from anywhere in that folder.</summary>
    public static string Document(string pattern)
    {
        var path = Directory.EnumerateFiles(Shared(""), pattern, SearchOption.AllDirectories).FirstOrDefault();
        That(path is not null, $"There is no {pattern} in ../shared.");
        return File.ReadAllText(path!);
    }

    private static string Shared(string folder)
    {
        var path = Path.GetFullPath(Checkout.PathOf($"../shared/{folder}"));
        That(Directory.Exists(path), $"The outside test files are not at ../shared/{folder}.");
        return path;
    }
}
