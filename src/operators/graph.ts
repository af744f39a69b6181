/**
 * Breadth-first search on the graph of people and titles. The `credits` dataset holds its edges, as
 * PERSON, TITLE. Each hop's output is its frontier, as messages NODE, SENDER, HOP.
 *
 * The graph has two kinds of node, so a node's neighbours are one hop nearer the source or one hop
 * further, and all the nearer ones write to it at once. A node that never writes back to its senders
 * is therefore never reached again, and no record of visited nodes is needed.
 */
export const CREDITS = 'credits';

/** Tags that sort a node's messages before its edges. */
export const [MESSAGE, EDGE] = ['0', '1'];
