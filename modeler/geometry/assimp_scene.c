#include "modeler/geometry/assimp_scene.h"

#include <assimp/material.h>

#include "modeler/geometry/intake.h"
#include "protocol/pose.h"

enum { DEEPEST_NODE = 1000 };

struct importer {
    bool has_layers;
    const struct aiScene *scene;
    struct mesh *mesh;
    ARRAY(vec3) corners;
    struct error *error;
};

/* Assimp's own names, such as <STL_BINARY>, are none. */
static const char *layer_of(const struct aiNode *node, const struct aiMesh *part)
{
    const char *name = part->mName.data[0] ? part->mName.data : node->mName.data;
    return name[0] == '<' ? "" : name;
}

/* The nearest object above the part that is a door. The root is often named after the file. */
static const char *door_of(const struct aiNode *node)
{
    while (node->mParent && !mesh_names_door(node->mName.data))
        node = node->mParent;
    return node->mParent ? node->mName.data : NULL;
}

static uint32_t material_of(const struct importer *importer, const struct aiNode *node,
                            const struct aiMesh *part)
{
    if (importer->has_layers)
        return intake_material(importer->mesh, layer_of(node, part));
    struct aiString name;
    bool is_named = part->mMaterialIndex < importer->scene->mNumMaterials &&
                    aiGetMaterialString(importer->scene->mMaterials[part->mMaterialIndex],
                                        AI_MATKEY_NAME, &name) == aiReturn_SUCCESS &&
                    !g_str_equal(name.data, AI_DEFAULT_MATERIAL_NAME);
    return intake_part_material(importer->mesh, door_of(node), is_named ? name.data : "");
}

static bool add_part(struct importer *importer, const struct aiNode *node,
                     const struct aiMesh *part, const struct transform *place,
                     struct marker *marker)
{
    if (!marker && importer->has_layers &&
        !intake_marker(importer->mesh, layer_of(node, part), &marker, importer->error))
        return false;
    uint32_t material = marker ? 0 : material_of(importer, node, part);
    for (const struct aiFace *face = part->mFaces; face && face < part->mFaces + part->mNumFaces;
         face++) {
        importer->corners.count = 0;
        for (unsigned k = 0; k < face->mNumIndices; k++) {
            if (face->mIndices[k] >= part->mNumVertices)
                return FAIL(importer->error, "a face uses vertex %u of %u", face->mIndices[k],
                            part->mNumVertices);
            struct aiVector3D v = part->mVertices[face->mIndices[k]];
            array_push(importer->corners, transform_point(place, (vec3){v.x, v.y, v.z}));
        }
        if (!intake_face(importer->mesh, marker, importer->corners.items, importer->corners.count,
                         material, importer->error))
            return false;
    }
    return true;
}

static struct transform within(const struct transform *parent, const struct aiMatrix4x4 *m)
{
    struct transform turn = *parent;
    turn.origin_m = (vec3){0};
    return (struct transform){{transform_point(&turn, (vec3){m->a1, m->b1, m->c1}),
                               transform_point(&turn, (vec3){m->a2, m->b2, m->c2}),
                               transform_point(&turn, (vec3){m->a3, m->b3, m->c3})},
                              transform_point(parent, (vec3){m->a4, m->b4, m->c4})};
}

/* All that is below a marker's node is the marker's. One with no faces stands at its origin. */
static bool add_node(struct importer *importer, const struct aiNode *node,
                     const struct transform *place, struct marker *marker, int depth)
{
    if (depth > DEEPEST_NODE)
        return FAIL(importer->error, "objects nest deeper than the limit of %d", DEEPEST_NODE);
    /* The root is often named after the file, and FBX pivots after their object. */
    bool may_mark = depth > 0 && !marker && !strstr(node->mName.data, "$AssimpFbx$");
    if (may_mark && !intake_marker(importer->mesh, node->mName.data, &marker, importer->error))
        return false;
    for (unsigned k = 0; k < node->mNumMeshes; k++) {
        if (node->mMeshes[k] >= importer->scene->mNumMeshes)
            return FAIL(importer->error, "an object uses a part that is not there");
        if (!add_part(importer, node, importer->scene->mMeshes[node->mMeshes[k]], place, marker))
            return false;
    }
    for (unsigned k = 0; k < node->mNumChildren; k++) {
        struct transform child = within(place, &node->mChildren[k]->mTransformation);
        if (!add_node(importer, node->mChildren[k], &child, marker, depth + 1))
            return false;
    }
    if (may_mark && marker && !marker->is_placed)
        marker_include(marker, place->origin_m);
    return true;
}

static double metadata_number(const struct aiScene *scene, const char *key, double otherwise)
{
    const struct aiMetadata *metadata = scene->mMetaData;
    for (unsigned k = 0; metadata && k < metadata->mNumProperties; k++) {
        const struct aiMetadataEntry *entry = &metadata->mValues[k];
        if (strcmp(metadata->mKeys[k].data, key) != 0)
            continue;
        if (entry->mType == AI_INT32)
            return *(const int32_t *)entry->mData;
        if (entry->mType == AI_FLOAT)
            return *(const float *)entry->mData;
        if (entry->mType == AI_DOUBLE)
            return *(const double *)entry->mData;
    }
    return otherwise;
}

/* Notes y or z as up. Any other direction is turned to z. */
static struct transform stand_up(struct transform root, int up_axis, double sign, struct mesh *mesh)
{
    mesh->y_up = up_axis == 1 && sign > 0;
    if (up_axis != 0 && sign > 0)
        return root;
    vec3 *parts[] = {root.axis, root.axis + 1, root.axis + 2, &root.origin_m};
    for (size_t k = 0; k < G_N_ELEMENTS(parts); k++) {
        vec3 was = *parts[k];
        *parts[k] =
            (vec3){-vec3_axis(was, (up_axis + 1) % 3), -sign * vec3_axis(was, (up_axis + 2) % 3),
                   sign * vec3_axis(was, up_axis)};
    }
    return root;
}

/* Notes the unit and up axis, and returns what of the root's transform belongs to the model. */
static struct transform read_declaration(const struct aiScene *scene, enum declaration declaration,
                                         struct mesh *mesh)
{
    struct transform root = within(&TRANSFORM_IDENTITY, &scene->mRootNode->mTransformation);
    double up_axis;
    switch (declaration) {
    case DECLARES_NOTHING:
        break;
    case DECLARES_NOTHING_BUT_IS_TURNED:
        return TRANSFORM_IDENTITY;
    case DECLARES_IN_ROOT_NODE:
        mesh->unit_m = vec3_length(root.axis[0]);
        up_axis = root.axis[0].y > mesh->unit_m / 2 ? 0 : root.axis[2].y > mesh->unit_m / 2 ? 2 : 1;
        return stand_up(TRANSFORM_IDENTITY, (int)up_axis, 1, mesh);
    case DECLARES_IN_METADATA:
        mesh->unit_m = metadata_number(scene, "UnitScaleFactor", 1) / 100;
        up_axis = metadata_number(scene, "UpAxis", 1);
        return stand_up(root, up_axis == 0 || up_axis == 1 ? (int)up_axis : 2,
                        metadata_number(scene, "UpAxisSign", 1) < 0 ? -1 : 1, mesh);
    case DECLARES_Y_UP:
        mesh->y_up = true;
        break;
    }
    return root;
}

bool assimp_scene_read(const struct aiScene *scene, enum declaration declaration, bool has_layers,
                       vec3 offset, struct mesh *mesh, struct error *error)
{
    struct transform root = read_declaration(scene, declaration, mesh);
    root.origin_m = vec3_add(root.origin_m, offset);
    if (!(mesh->unit_m >= 1e-9 && mesh->unit_m <= 1e6))
        return FAIL(error, "it declares a unit of %g m", mesh->unit_m);
    struct importer importer = {has_layers, scene, mesh, .error = error};
    bool read = add_node(&importer, scene->mRootNode, &root, NULL, 0);
    array_free(importer.corners);
    return read;
}
