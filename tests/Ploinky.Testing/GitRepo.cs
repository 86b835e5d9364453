namespace Ploinky.Testing;

/// <summary>A real git repo in a folder, to clone from.</summary>
public sealed class GitRepo(string folder)
{
    public string Url => $"file://{folder}";

    /// <param name="files">The text of each, by its path.</param>
    public static async Task<GitRepo> CreateAsync(string folder, Dictionary<string, string> files)
    {
        var repo = new GitRepo(Directory.CreateDirectory(folder).FullName);
        await repo.RunAsync("init", "--initial-branch=main");
        await repo.CommitAsync(files);
        return repo;
    }

    public async Task CommitAsync(Dictionary<string, string> files)
    {
        foreach (var (path, text) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.Join(folder, path))!);
            await File.WriteAllTextAsync(Path.Join(folder, path), text);
        }

        await RunAsync("add", "--all");
        await RunAsync("-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--no-gpg-sign", "--message=change");
    }

    public Task<string> RunAsync(params string[] arguments) => TestProcess.RunAsync(Requires.Program("git"), arguments, null, folder);
}
