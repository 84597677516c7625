import { Lock } from "../database.ts";

/**
 * Version 2's writer of objects in SQL. Each becomes a pack of its own, which servers and upkeep treat as any other.
 * PostgreSQL has no deflate, so the content goes in stored blocks.
 */
export const WRITE_OBJECT: string = String.raw`
create function packwire.pack_entry(kind integer, content bytea) returns bytea language plpgsql immutable as $$
declare
  size integer := length(content);
  head bytea := set_byte('0', 0, (kind << 4) | (size & 15));
  rest integer := size >> 4;
begin
  while rest > 0 loop
    head := set_bit(head, 8 * length(head) - 1, 1) || set_byte('0', 0, rest & 127);
    rest := rest >> 7;
  end loop;
  -- A block says whether it is the last, and then has its length and the complement of that, low bytes first.
  return head || '\x7801'::bytea || (
    select string_agg(
      set_byte(set_byte(set_byte(set_byte(set_byte('00000', 0, (at + count = size)::integer),
        1, count & 255), 2, count >> 8), 3, 255 - (count & 255)), 4, 255 - (count >> 8)) || substring(content from at + 1 for count),
      '' order by at)
    from generate_series(0, greatest(size - 1, 0), 65535) at, least(size - at, 65535) count
  ) || packwire.adler32(content);
end $$;

-- A pack of one entry, and its version 2 index.
create function packwire.pack_of(entry bytea, id bytea, hash text, out pack bytea, out index bytea) language plpgsql stable as $$
declare
  checksum bytea;
begin
  pack := 'PACK'::bytea || int4send(2) || int4send(1) || entry;
  checksum := packwire.hash_bytes(pack, hash);
  pack := pack || checksum;
  index := '\xff744f63'::bytea || int4send(2)
    || decode(repeat('00000000', get_byte(id, 0)) || repeat('00000001', 256 - get_byte(id, 0)), 'hex')
    || id || packwire.crc32(entry) || int4send(12) || checksum;
  index := index || packwire.hash_bytes(index, hash);
end $$;

-- It runs as the schema's owner, so that a caller needs no right to any table.
create function packwire.write_object(repository text, type text, content bytea) returns text language plpgsql
security definer set search_path = pg_catalog, pg_temp set standard_conforming_strings = on as $$
declare
  kind integer := array_position(array['commit', 'tree', 'blob', 'tag'], $2);
  target integer;
  algorithm text;
  problem text;
  raw_id bytea;
  made record;
  whole bytea;
  new_file bigint;
begin
  if kind is null then
    raise invalid_parameter_value using message = format('%L is not a type of object: use blob, tree, commit or tag', $2);
  end if;
  if content is null then raise null_value_not_allowed using message = 'the content of an object cannot be null'; end if;
  if length(content) > 16777216 then raise program_limit_exceeded using message = 'SQL writes no object of over 16 MiB'; end if;
  -- A value from a table may be compressed or out of line, and would be fetched again for each byte.
  content := content || ''::bytea;

  -- The lock keeps the repository there, and its hash as it is.
  select r.id, r.hash into target, algorithm from packwire.repositories r where r.name = $1 for key share;
  if not found then raise no_data_found using message = format('the repository %L does not exist', $1); end if;
  problem := packwire.object_problem($2, content, case algorithm when 'sha1' then 20 else 32 end);
  if problem is not null then raise data_exception using message = format('the %s is malformed: %s', $2, problem); end if;

  -- Until the transaction ends, no prune takes what this object may name.
  perform pg_advisory_xact_lock_shared(${Lock.sqlWriters}, target);
  raw_id := packwire.hash_bytes(convert_to($2 || ' ' || length(content), 'UTF8') || '\x00'::bytea || content, algorithm);
  -- A copy that is there already may be about to expire, so another is always written. Upkeep keeps one.
  select * into made from packwire.pack_of(packwire.pack_entry(kind, content), raw_id, algorithm);
  whole := made.pack || made.index;
  insert into packwire.stored_files default values returning id into new_file;
  insert into packwire.chunks
    select new_file, n, substring(whole from n * 1048576 + 1 for 1048576) from generate_series(0, (length(whole) - 1) >> 20) n;
  insert into packwire.packs (file, size, index_size, in_relations, arrived_at)
    values (new_file, length(made.pack), length(made.index), $2 in ('blob', 'tag'), clock_timestamp());
  insert into packwire.repository_packs values (target, new_file);
  return encode(raw_id, 'hex');
end $$;
revoke all on function packwire.write_object from public;
`;
