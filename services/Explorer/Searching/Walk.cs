using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Searching;

/// <param name="Path">Relative to the folder where the walk began.</param>
internal readonly record struct Found(Place Parent, Child Child, string Path);

internal static class Walk
{
    /// <summary>Everything below a folder, depth first and by name. Links are reported and never entered.</summary>
    /// <param name="skip">What it names is neither reported nor entered.</param>
    public static IEnumerable<Found> Below(Place start, Func<Found, bool> skip, CancellationToken cancellation)
    {
        Stack<Found> pending = [];
        Push(start, start.List(cancellation), "");
        while (pending.TryPop(out var found))
        {
            cancellation.ThrowIfCancellationRequested();
            if (skip(found))
            {
                continue;
            }

            yield return found;
            if (found.Child.IsFolder)
            {
                Push(found.Child.Place, found.Child.Place.TryList(cancellation) ?? [], found.Path + "/");
            }
        }

        void Push(Place parent, List<Child> children, string prefix)
        {
            for (var i = children.Count - 1; i >= 0; i--)
            {
                pending.Push(new(parent, children[i], prefix + children[i].Name));
            }
        }
    }
}
