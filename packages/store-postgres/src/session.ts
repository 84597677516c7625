// Behind a pooler in transaction mode, closing a connection ends no session: the next client gets it as it was left.
// `discard all` cannot run inside a transaction, and after one it would reach some other session.

import type { Query } from "./database.ts";

/** The settings that the session came with, as from a pooler's `connect_query`. The role is last, as it may take rights away. */
const SNAPSHOT = `
select name, setting from pg_catalog.pg_settings where source = 'session' and name not like 'transaction\\_%'
union all select 'role', pg_catalog.current_setting('role')`;

const RESET = `
set session authorization default; reset role; reset all;
close all; unlisten *; discard temp; discard sequences;
select pg_catalog.pg_advisory_unlock_all();
do $$ declare found text; begin
  for found in select name from pg_catalog.pg_prepared_statements where from_sql loop
    execute pg_catalog.format('deallocate %I', found);
  end loop;
end $$`;

/** Does work in an open transaction, and before that ends, takes back whatever the work did to the session. */
export async function leavingNoTrace(query: Query, work: () => Promise<void>): Promise<void> {
  const settings = await query<{ name: string; setting: string }>(SNAPSHOT);
  await query("savepoint packwire_work");
  try {
    await work();
    // Deferred triggers run now, with the settings that they were written for.
    await query("set constraints all immediate");
  } catch (error) {
    // Locks and prepared statements outlive a rollback.
    await query(`rollback to packwire_work; ${RESET}`).catch(() => {});
    throw error;
  }
  await query(RESET);
  for (const { name, setting } of settings)
    await query("select pg_catalog.set_config($1, $2, false)", name, setting);
}
