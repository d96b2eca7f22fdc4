using System.CommandLine;
using PureBandit.Runner.Outputs;

namespace PureBandit.Runner.Commands;

internal sealed class CompareCommand : SweepCommand
{
    private readonly SourceFlags sources;

    public CompareCommand()
        : base(
            "compare",
            "Run several policies over several seeds. Sizes and settings may be lists, as in --dim 4,8.",
            "--policies vcl,linucb --horizon 1000,10000 --seeds 4 --out results",
            "vcl,paced-vcl,adaptive,moss"
        ) => sources = new(this);

    public override int Run(ParseResult parsed, Terminal terminal) => RunSweep(parsed, terminal, () => sources.Read(parsed));
}
