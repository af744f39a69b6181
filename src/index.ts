/** The library: its core, and what reads and writes files. docs/guides/library.md shows it in use. */
export * from './core';
export { loadFilter, loadFilters, loadRibbon, saveFilter, saveFilters } from './library/files';
