export { ExplorePage as default } from "../../../features/explore/explore-page.tsx";
