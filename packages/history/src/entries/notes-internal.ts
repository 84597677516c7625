export { changesToObjects } from "../search/find-object.ts";
export { FileFollower } from "../search/follower.ts";
