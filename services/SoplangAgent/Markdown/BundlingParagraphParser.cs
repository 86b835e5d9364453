using Markdig.Parsers;
using Markdig.Syntax;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>
/// For each underlined heading Markdig searches all the blocks before it, which takes the square of their number.
/// This keeps that search short by moving finished blocks into a <see cref="Bundle"/>.
/// </summary>
internal sealed class BundlingParagraphParser : ParagraphBlockParser
{
    private const int MostLoose = 64;

    /// <summary>A container's blocks as they were before any were bundled.</summary>
    public static IEnumerable<Block> BlocksOf(ContainerBlock parent) =>
        parent.SelectMany(block => block as Bundle ?? (IEnumerable<Block>)[block]);

    public override BlockState TryContinue(BlockProcessor processor, Block block)
    {
        if (block.Parent is { Count: > MostLoose } parent && parent.LastChild == block)
        {
            var bundle = parent[0] as Bundle ?? [];
            var finished = parent.Where(other => other != bundle && other != block).ToList();
            parent.Clear();
            finished.ForEach(bundle.Add);
            parent.Add(bundle);
            parent.Add(block);
        }

        // Only a paragraph's place is used, never its text, and its lines are moved up one by one for each link definition in it.
        if (block is LeafBlock { Lines.Count: > MostLoose } paragraph)
        {
            paragraph.Lines.RemoveAt(MostLoose);
        }

        return base.TryContinue(processor, block);
    }

    private sealed class Bundle() : ContainerBlock(parser: null);
}
