// The ways to take an ended job further. Each pays only for the queries that are new.

import { number } from "./dom.js";

/** [label, request] for each. `offers` are the forecasts that cost less than the `whole` graph. */
export function sequels({ id, request, result, has_cover, max_queries }, offers, whole) {
  // A source is shown without its secrets, so only a named graph can be asked about again.
  if (typeof request.graph !== "string") return [];
  const again = (changes) => ({ ...request, reuse: id, ...changes });
  const afresh = (changes) => again({ relative_error: null, target_ratio: null, budget: null, ...changes });
  if (!result) return [["Go on from here", again()]];
  if (result.lower_bound === result.estimate) return [];
  if (has_cover || result.stopped_by === "exhausted") {
    if (request.algorithm !== "exact") return [["Search for a proof", afresh({ algorithm: "exact" })]];
    return [["Search twice as long", afresh({ budget: { seconds: 2 * request.budget.seconds } })]];
  }
  // Whoever set a budget minds the cost. A forecast may be off by a factor of 2.
  const allowing = (queries) => request.budget && { queries: Math.min(2 * queries, max_queries) };
  const tighter = offers.map(({ relative_error, queries }) => [
    `Within ${number(100 * relative_error)}%`,
    afresh({ relative_error, budget: allowing(queries) }),
  ]);
  if (result.stopped_by === "budget") return [["Go on from here", again()], ...tighter];
  if (tighter.length) return tighter;
  if (request.algorithm !== "auto") {
    return [["Narrow it further", again({ epsilon: request.epsilon / 2, target_ratio: null })]];
  }
  return whole && whole <= max_queries ? [["Read the whole graph", afresh({ algorithm: "full_scan" })]] : [];
}
