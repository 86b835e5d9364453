using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;

namespace Ploinky.Soplang.Persistence;

/// <summary>What has changed since the workspace was last saved, and since subscribers were last told.</summary>
internal sealed class Journal
{
    public Counters Counters { get; set; } = new();

    public Dictionary<long, Variable> Variables { get; private set; } = [];

    public Dictionary<long, StoredDocument> Documents { get; } = [];

    public List<long> Deleted { get; } = [];

    public HashSet<VariableId> Announced { get; set; } = [];

    public void Save(StoredDocument document) => Documents[document.Key] = document;

    public void Save(Variable variable)
    {
        if (IsKept(variable))
        {
            Variables[variable.Key] = variable;
        }
    }

    public void Announce(Variable variable)
    {
        if (IsKept(variable))
        {
            Announced.Add(variable.Id);
        }
    }

    public void Delete(Variable variable)
    {
        if (IsKept(variable))
        {
            Announced.Add(variable.Id);
            Delete(variable.Key);
        }
    }

    public void Delete(long key)
    {
        Variables.Remove(key);
        Documents.Remove(key);
        Deleted.Add(key);
    }

    public void MarkSaved()
    {
        // A new one, because clearing costs as much as the most that it ever held.
        Variables = [];
        Documents.Clear();
        Deleted.Clear();
    }

    private static bool IsKept(Variable variable) => variable.Scheduler is { IsTransient: false };
}
