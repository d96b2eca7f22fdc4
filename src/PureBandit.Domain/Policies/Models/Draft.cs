using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// Lets a batch of rows, or a stretch of a run, copy each model once. Only the end of a batch is ever seen, so a model that one of its
/// rows made may be updated in place by the next. A draft belongs to one batch, and is dropped with it.
/// </summary>
internal sealed class Draft
{
    private RidgeModel[] madeByPlace = [];

    private Draft() { }

    /// <summary>The <see cref="FieldGrid{T}"/> that the batch made last, and a bit for each of its rows that the batch made too.</summary>
    public (object? Rows, ulong Made) Grid { get; set; }

    /// <summary>None for a single row, or for a learner that may keep a model after it has learned from it.</summary>
    public static Draft? For(Learner learner, long rows) => rows > 1 && learner.KeepsOnlyLatestModel ? new() : null;

    /// <summary>The model after the row. <paramref name="place"/> tells a regression's models apart.</summary>
    public RidgeModel Update(int place, RidgeModel model, in Outcome outcome)
    {
        if (place < madeByPlace.Length && madeByPlace[place].SharesMemoryWith(model))
        {
            model.UpdateInPlace(outcome.Features, outcome.Reward, outcome.Weight);
            return model;
        }

        Array.Resize(ref madeByPlace, place < madeByPlace.Length ? madeByPlace.Length : (2 * place) + 1);
        return madeByPlace[place] = model.Update(outcome.Features, outcome.Reward, outcome.Weight);
    }
}
