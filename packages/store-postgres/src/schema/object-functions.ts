/**
 * Version 1's reader of packs in SQL, so that any object's content can be had without storing it twice. PostgreSQL has
 * no inflate of its own, so this one follows RFC 1951. Bytes are built up as arrays, which PL/pgSQL changes in place.
 */
export const OBJECT_FUNCTIONS: string = `
create function packwire.read_range(file bigint, start bigint, length bigint) returns bytea language sql stable as $$
  select string_agg(
    substring(c.data from greatest($2 - c.number * 1048576::bigint, 0)::integer + 1
      for (least($2 + $3, (c.number + 1) * 1048576::bigint) - greatest($2, c.number * 1048576::bigint))::integer),
    '' order by c.number)
  from packwire.chunks c where c.file = $1 and c.number between ($2 >> 20)::integer and (($2 + $3 - 1) >> 20)::integer
$$;

create function packwire.read_number(file bigint, start bigint, length integer) returns bigint language sql stable as $$
  select ('x' || lpad(encode(packwire.read_range($1, $2, $3), 'hex'), 16, '0'))::bit(64)::bigint
$$;

-- Where an object's entry starts, by a binary search of the pack's index.
create function packwire.find_entry(pack packwire.packs, id bytea) returns bigint language plpgsql stable as $$
declare
  width integer := length(id);
  ids bigint := pack.size + 1032;
  total bigint := packwire.read_number(pack.file, ids - 4, 4);
  low bigint := 0;
  high bigint := total;
  middle bigint;
  other bytea;
  start bigint;
begin
  while low < high loop
    middle := (low + high) / 2;
    other := packwire.read_range(pack.file, ids + middle * width, width);
    if other = id then
      start := packwire.read_number(pack.file, ids + total * (width + 4) + middle * 4, 4);
      if start < 2147483648 then return start; end if;
      return packwire.read_number(pack.file, ids + total * (width + 8) + (start - 2147483648) * 8, 8);
    end if;
    if other < id then low := middle + 1; else high := middle; end if;
  end loop;
  return null;
end $$;

create function packwire.bits(data bytea, start integer, count integer) returns integer language sql immutable as $$
  select ((get_byte($1, $2 >> 3) | (get_byte($1, ($2 >> 3) + 1) << 8) | (get_byte($1, ($2 >> 3) + 2) << 16)) >> ($2 & 7)) & ((1 << $3) - 1)
$$;

-- Each symbol at the index that is its code with a 1 bit before it, and -1 elsewhere.
create function packwire.huffman_table(lengths integer[]) returns integer[] language plpgsql immutable as $$
declare
  symbols integer[] := array_fill(-1, array[2 << (select max(n) from unnest(lengths) n)]);
  code integer := 1;
  bits integer := 0;
  entry record;
begin
  for entry in select n, (i - 1)::integer as symbol from unnest(lengths) with ordinality as l (n, i) where n > 0 order by n, i loop
    code := code << (entry.n - bits);
    bits := entry.n;
    symbols[code] := entry.symbol;
    code := code + 1;
  end loop;
  return symbols;
end $$;

-- Reads the header of a block with dynamic codes, and moves on to its data.
create function packwire.read_codes(data bytea, inout at integer, out literals integer[], out distances integer[])
language plpgsql immutable as $$
declare
  literal_count integer := packwire.bits(data, at, 5) + 257;
  total integer := literal_count + packwire.bits(data, at + 5, 5) + 1;
  listed integer := packwire.bits(data, at + 10, 4) + 4;
  lengths integer[] := array_fill(0, array[19]);
  symbols integer[];
  code integer;
  extra integer;
begin
  at := at + 14;
  for i in 1..listed loop
    lengths[(array[16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15])[i] + 1] := packwire.bits(data, at, 3);
    at := at + 3;
  end loop;
  symbols := packwire.huffman_table(lengths);
  lengths := '{}';
  while cardinality(lengths) < total loop
    code := 1;
    while symbols[code] < 0 loop code := code * 2 + get_bit(data, at); at := at + 1; end loop;
    code := symbols[code];
    extra := case code when 16 then 2 when 17 then 3 when 18 then 7 else 0 end;
    lengths := lengths || array_fill(
      case when code < 16 then code when code = 16 then lengths[cardinality(lengths)] else 0 end,
      array[packwire.bits(data, at, extra) + case when code < 16 then 1 when code < 18 then 3 else 11 end]);
    at := at + extra;
  end loop;
  literals := packwire.huffman_table(lengths[:literal_count]);
  distances := packwire.huffman_table(lengths[literal_count + 1:]);
end $$;

create function packwire.inflate(data bytea, size integer) returns bytea language plpgsql immutable as $$
declare
  output integer[] := array_fill(0, array[size]);
  filled integer := 0;
  at integer := 16;
  kind integer;
  literals integer[];
  distances integer[];
  code integer;
  extra integer;
  count integer;
  distance integer;
begin
  while filled < size loop
    kind := packwire.bits(data, at + 1, 2);
    at := at + 3;
    if kind = 0 then
      at := (at + 7) & -8;
      count := packwire.bits(data, at, 16);
      for i in 1..count loop output[filled + i] := get_byte(data, (at >> 3) + 3 + i); end loop;
      filled := filled + count;
      at := at + 32 + count * 8;
      continue;
    elsif kind = 1 then
      literals := packwire.huffman_table(array_fill(8, '{144}') || array_fill(9, '{112}') || array_fill(7, '{24}') || array_fill(8, '{8}'));
      distances := packwire.huffman_table(array_fill(5, '{30}'));
    else
      select c.at, c.literals, c.distances into at, literals, distances from packwire.read_codes(data, at) c;
    end if;
    loop
      code := 1;
      while literals[code] < 0 loop code := code * 2 + get_bit(data, at); at := at + 1; end loop;
      code := literals[code] - 257;
      exit when code = -1;
      if code < 0 then
        filled := filled + 1;
        output[filled] := code + 257;
        continue;
      end if;
      extra := case when code < 8 or code = 28 then 0 else code / 4 - 1 end;
      count := case when code < 8 then code when code = 28 then 255 else (4 + code % 4) << extra end + 3 + packwire.bits(data, at, extra);
      at := at + extra;
      code := 1;
      while distances[code] < 0 loop code := code * 2 + get_bit(data, at); at := at + 1; end loop;
      code := distances[code];
      extra := greatest(code / 2 - 1, 0);
      distance := case when code < 4 then code else (2 + code % 2) << extra end + 1 + packwire.bits(data, at, extra);
      at := at + extra;
      for i in filled + 1..filled + count loop output[i] := output[i - distance]; end loop;
      filled := filled + count;
    end loop;
  end loop;
  return (select coalesce(string_agg(set_byte('0', 0, byte), ''), '') from unnest(output) byte);
end $$;

create function packwire.apply_delta(base bytea, delta bytea) returns bytea language plpgsql immutable as $$
declare
  pieces bytea[] := '{}';
  at integer := 0;
  command integer;
  fields bigint;
begin
  for size in 1..2 loop
    while get_byte(delta, at) > 127 loop at := at + 1; end loop;
    at := at + 1;
  end loop;
  while at < length(delta) loop
    command := get_byte(delta, at);
    at := at + 1;
    if command < 128 then
      pieces := pieces || substring(delta from at + 1 for command);
      at := at + command;
      continue;
    end if;
    -- Four bytes of offset and three of length, each present if its bit is set.
    fields := 0;
    for i in 0..6 loop
      continue when command & (1 << i) = 0;
      fields := fields | (get_byte(delta, at)::bigint << (8 * i));
      at := at + 1;
    end loop;
    pieces := pieces || substring(base from (fields & 4294967295)::integer + 1 for coalesce(nullif(fields >> 32, 0), 65536)::integer);
  end loop;
  return (select coalesce(string_agg(piece, ''), '') from unnest(pieces) piece);
end $$;

create function packwire.read_object(repository text, id text) returns bytea language plpgsql stable strict as $$
declare
  pack packwire.packs;
  start bigint;
  head bytea;
  at integer;
  kind integer;
  size bigint;
  base bigint;
  content bytea;
  deltas bytea[] := '{}';
begin
  for pack in select p.* from packwire.repositories r
    join packwire.repository_packs l on l.repository = r.id join packwire.packs p on p.file = l.file
    where r.name = $1 and $2 ~ '^[0-9a-f]+$' and length($2) = case r.hash when 'sha1' then 40 else 64 end order by p.size desc
  loop
    start := packwire.find_entry(pack, decode($2, 'hex'));
    exit when start is not null;
  end loop;
  while start is not null loop
    head := packwire.read_range(pack.file, start, 48);
    kind := (get_byte(head, 0) >> 4) & 7;
    size := get_byte(head, 0) & 15;
    at := 1;
    while get_byte(head, at - 1) > 127 loop
      size := size | ((get_byte(head, at) & 127)::bigint << (7 * at - 3));
      at := at + 1;
    end loop;
    if size > 16777216 then raise program_limit_exceeded using message = 'SQL reads no object of over 16 MiB'; end if;
    base := null;
    if kind = 6 then
      base := -1;
      loop
        base := (base + 1) * 128 + (get_byte(head, at) & 127);
        at := at + 1;
        exit when get_byte(head, at - 1) < 128;
      end loop;
      base := start - base;
    elsif kind = 7 then
      base := packwire.find_entry(pack, substring(head from at + 1 for length($2) / 2));
      at := at + length($2) / 2;
    end if;
    -- No code is longer than two bytes.
    content := packwire.inflate(packwire.read_range(pack.file, start + at, size * 2 + 1024), size::integer);
    if base is not null then deltas := deltas || content; end if;
    start := base;
  end loop;
  for i in reverse cardinality(deltas)..1 loop content := packwire.apply_delta(content, deltas[i]); end loop;
  return content;
end $$;
`;
