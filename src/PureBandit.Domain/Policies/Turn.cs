using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>What a <see cref="Learner"/> is given to make one choice.</summary>
public readonly ref struct Turn
{
    private readonly ulong seed;

    internal Turn(ActionSet actions, long round, ulong seed, Span<ActionScore> notes)
    {
        (Actions, Round, this.seed) = (actions, round, seed);
        Notes = notes;
    }

    /// <summary>The actions, already checked against the problem.</summary>
    public ActionSet Actions { get; }

    /// <summary>The round, from 1.</summary>
    public long Round { get; }

    /// <summary>This round's randomness. A learner that uses no other replays exactly.</summary>
    public RandomKey Random => new(seed, Round);

    /// <summary>
    /// Empty, unless an explanation is wanted: then a place for each action's score.
    /// A learner that knows its probabilities must write them here, for floors and evaluation to use.
    /// </summary>
    public Span<ActionScore> Notes { get; }

    /// <summary>Whether this choice stands for any round, so that what is done only in certain rounds must be left out.</summary>
    internal bool IsTypical { get; init; }

    internal Turn WithNotes(Span<ActionScore> notes) => new(Actions, Round, seed, notes) { IsTypical = IsTypical };
}
